package io.slic.grpc.internal;

import io.grpc.ChannelLogger;
import io.grpc.NameResolver;
import io.grpc.Status;
import io.grpc.SynchronizationContext;
import java.lang.System.Logger.Level;
import java.net.SocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;

/** The servers that one of gRPC's name resolvers finds. */
public final class ResolvedName implements NameSource {
    private final SynchronizationContext serial = new SynchronizationContext(
            (thread, thrown) -> GrpcRuntime.LOG.log(Level.WARNING, "a name resolver threw", thrown));
    private final NameResolver resolver;
    private final boolean takesConfig;
    private boolean started;

    /** Throws {@link IllegalArgumentException} if the factory has no resolver for the target. */
    public ResolvedName(
            String target, NameResolver.Factory factory, NameResolver.Args.Builder args, boolean takesConfig) {
        this.takesConfig = takesConfig;
        args.setDefaultPort(FixedName.DEFAULT_PORT)
                .setSynchronizationContext(serial)
                .setScheduledExecutorService(DeadlineScheduler.SHARED)
                .setServiceConfigParser(new Parser())
                .setChannelLogger(new Log());
        String uri = target.matches("[A-Za-z][\\w+.-]*:\\D.*") ? target : factory.getDefaultScheme() + ":///" + target;
        NameResolver found = factory.newNameResolver(URI.create(uri), args.build());
        if (found == null) {
            throw new IllegalArgumentException("no name resolver knows the target " + target);
        }
        this.resolver = found;
    }

    @Override
    public String authority() {
        return resolver.getServiceAuthority();
    }

    @Override
    public boolean mayHaveConfig() {
        return takesConfig;
    }

    @Override
    public void resolve(Listener listener) {
        serial.execute(() -> {
            if (started) {
                resolver.refresh();
                return;
            }
            started = true;
            resolver.start(new NameResolver.Listener2() {
                @Override
                public void onResult(NameResolver.ResolutionResult result) {
                    serial.execute(() -> pass(result, listener));
                }

                @Override
                public void onError(Status status) {
                    serial.execute(() -> listener.onError(status));
                }

                @Override
                public Status onResult2(NameResolver.ResolutionResult result) {
                    onResult(result);
                    return Status.OK;
                }
            });
        });
    }

    @Override
    public void shutdown() {
        serial.execute(resolver::shutdown);
    }

    @SuppressWarnings("deprecation") // Its successor is missing from the oldest grpc-api that we support.
    private void pass(NameResolver.ResolutionResult result, Listener listener) {
        NameResolver.ConfigOrError config = takesConfig ? result.getServiceConfig() : null;
        List<SocketAddress> addresses;
        try {
            addresses = result.getAddresses().stream()
                    .flatMap(group -> group.getAddresses().stream())
                    .toList();
        } catch (IllegalStateException failed) {
            listener.onError(result.getAddressesOrError().getStatus());
            return;
        }
        if (config != null && config.getError() != null) {
            listener.onError(config.getError());
        } else if (addresses.isEmpty()) {
            listener.onError(Status.UNAVAILABLE.withDescription("the name resolver found no address"));
        } else {
            listener.onAddresses(addresses, config == null ? null : (ServiceConfig) config.getConfig());
        }
    }

    private static final class Parser extends NameResolver.ServiceConfigParser {
        @Override
        public NameResolver.ConfigOrError parseServiceConfig(Map<String, ?> json) {
            try {
                return NameResolver.ConfigOrError.fromConfig(ServiceConfig.parse(json));
            } catch (IllegalArgumentException mistake) {
                return NameResolver.ConfigOrError.fromError(Status.UNAVAILABLE.withDescription(mistake.getMessage()));
            }
        }
    }

    private static final class Log extends ChannelLogger {
        @Override
        public void log(ChannelLogLevel level, String message) {
            GrpcRuntime.LOG.log(Level.DEBUG, message);
        }

        @Override
        public void log(ChannelLogLevel level, String format, Object... arguments) {
            GrpcRuntime.LOG.log(Level.DEBUG, format, arguments);
        }
    }
}
