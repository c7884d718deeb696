package io.slic.grpc;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.grpc.BinaryLog;
import io.grpc.BindableService;
import io.grpc.CompressorRegistry;
import io.grpc.Context;
import io.grpc.DecompressorRegistry;
import io.grpc.HandlerRegistry;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.ServerCallExecutorSupplier;
import io.grpc.ServerCredentials;
import io.grpc.ServerInterceptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServerStreamTracer;
import io.grpc.ServerTransportFilter;
import io.grpc.TlsServerCredentials;
import io.slic.DuplexListener;
import io.slic.SlicOptions;
import io.slic.grpc.internal.Frames;
import io.slic.grpc.internal.GrpcRuntime;
import io.slic.grpc.internal.ServerSettings;
import io.slic.grpc.internal.SlicGrpcServer;
import io.slic.grpc.internal.TlsCredentials;
import io.slic.grpc.internal.TransportFilters;
import io.slic.grpc.internal.TransportSettings;
import io.slic.internal.support.Deadline;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Builds a gRPC {@link Server} that runs on Slic, in place of gRPC's own builders. Its clients must use a {@link
 * SlicChannelBuilder}, a {@link GrpcChannel}, or IceRPC with Protobuf. Without an executor its services run on virtual
 * threads, and on platform threads while those are all busy.
 *
 * <p>A setting that cannot be honoured throws {@link UnsupportedOperationException}, and a value that cannot be used
 * {@link IllegalArgumentException}. With a {@code grpc-api} older than 1.60 the factories throw {@link
 * IllegalStateException}. A builder is for one thread at a time, and blocks only to read what {@code
 * useTransportSecurity} is given. Any thread may use the server.
 */
public final class SlicServerBuilder extends ServerBuilder<SlicServerBuilder> {
    private final Consumer<SlicServer.Builder> source;
    private final TransportSettings transport = new TransportSettings();
    private final Map<String, ServerServiceDefinition> services = new LinkedHashMap<>();
    private final List<ServerInterceptor> interceptors = new ArrayList<>();
    private final List<TransportFilters.Filter> filters = new ArrayList<>();
    private final List<ServerStreamTracer.Factory> tracers = new ArrayList<>();
    private @Nullable SlicTls tls;
    private boolean hasCredentials;
    private @Nullable Executor executor;
    private @Nullable ServerCallExecutorSupplier executors;
    private @Nullable HandlerRegistry fallback;
    private CompressorRegistry compressors = CompressorRegistry.getDefaultInstance();
    private DecompressorRegistry decompressors = DecompressorRegistry.getDefaultInstance();
    private int maxMessageSize = Frames.DEFAULT_MAX_MESSAGE_SIZE;
    private Duration maxIdle = Duration.ZERO;
    private Duration maxAge = Duration.ZERO;
    private Duration maxAgeGrace = Deadline.never().left();

    private SlicServerBuilder(Consumer<SlicServer.Builder> source) {
        GrpcRuntime.checkVersion();
        this.source = source;
    }

    /**
     * Starts a server on every interface, in plain text unless {@code useTransportSecurity} is called.
     *
     * @param port the port; 0 picks a free one
     * @return the builder
     */
    public static SlicServerBuilder forPort(int port) {
        return forAddress(new InetSocketAddress(port));
    }

    /**
     * Starts a server on every interface with gRPC's credentials.
     *
     * @param port the port; 0 picks a free one
     * @param credentials insecure or TLS credentials, or a choice of such
     * @return the builder
     */
    public static SlicServerBuilder forPort(int port, ServerCredentials credentials) {
        return forAddress(new InetSocketAddress(port), credentials);
    }

    /**
     * Starts a server on every interface with Slic's TLS settings.
     *
     * @param port the port; 0 picks a free one
     * @param tls how to use TLS
     * @return the builder
     */
    public static SlicServerBuilder forPort(int port, SlicTls tls) {
        return forAddress(new InetSocketAddress(port), tls);
    }

    /**
     * Starts a server on one address, in plain text unless {@code useTransportSecurity} is called.
     *
     * @param address any that a {@link SlicServer} binds
     * @return the builder
     */
    public static SlicServerBuilder forAddress(SocketAddress address) {
        requireNonNull(address, "address");
        return new SlicServerBuilder(server -> server.bind(address));
    }

    /**
     * Starts a server on one address with gRPC's credentials.
     *
     * @param address any that a {@link SlicServer} binds
     * @param credentials as for {@link #forPort(int, ServerCredentials)}
     * @return the builder
     */
    public static SlicServerBuilder forAddress(SocketAddress address, ServerCredentials credentials) {
        return forAddress(address).securedBy(TlsCredentials.of(credentials).orElse(null));
    }

    /**
     * Starts a server on one address with Slic's TLS settings.
     *
     * @param address any that a {@link SlicServer} binds
     * @param tls how to use TLS
     * @return the builder
     */
    public static SlicServerBuilder forAddress(SocketAddress address, SlicTls tls) {
        return forAddress(address).securedBy(requireNonNull(tls, "tls"));
    }

    /**
     * Starts a server on transports of the application's, such as those in memory.
     *
     * @param listener the source of transports, which the server closes
     * @return the builder
     */
    public static SlicServerBuilder forListener(DuplexListener listener) {
        requireNonNull(listener, "listener");
        return new SlicServerBuilder(server -> server.acceptFrom(listener));
    }

    /** Sets Slic's own limits and timeouts, such as the calls that one connection may have at once. The keep-alive and handshake settings replace theirs.
     *
     * @param options the options of each connection
     * @return this builder
     */
    public SlicServerBuilder options(SlicOptions options) {
        transport.options = requireNonNull(options, "options");
        return this;
    }

    /** Lets calls outlive a broken network, as {@link SlicServer.Builder#resumeWithin} does.
     *
     * @param time the longest that a connection may be without a socket
     * @return this builder
     */
    public SlicServerBuilder resumeWithin(Duration time) {
        transport.resumeWithin = requireNonNull(time, "time");
        return this;
    }

    /** Runs services on the thread that has read their messages, as by default. They may block there. */
    @Override
    public SlicServerBuilder directExecutor() {
        return executor(null);
    }

    @Override
    public SlicServerBuilder executor(@Nullable Executor executor) {
        this.executor = executor;
        return this;
    }

    @Override
    public SlicServerBuilder callExecutor(ServerCallExecutorSupplier supplier) {
        executors = requireNonNull(supplier, "supplier");
        return this;
    }

    @Override
    public SlicServerBuilder addService(ServerServiceDefinition service) {
        services.put(service.getServiceDescriptor().getName(), service);
        return this;
    }

    @Override
    public SlicServerBuilder addService(BindableService service) {
        return addService(service.bindService());
    }

    @Override
    public SlicServerBuilder intercept(ServerInterceptor interceptor) {
        interceptors.add(requireNonNull(interceptor, "interceptor"));
        return this;
    }

    @Override
    public SlicServerBuilder addTransportFilter(ServerTransportFilter filter) {
        filters.add(new TransportFilters.Filter(filter::transportReady, filter::transportTerminated));
        return this;
    }

    @Override
    public SlicServerBuilder addStreamTracerFactory(ServerStreamTracer.Factory factory) {
        tracers.add(requireNonNull(factory, "factory"));
        return this;
    }

    @Override
    public SlicServerBuilder fallbackHandlerRegistry(@Nullable HandlerRegistry registry) {
        fallback = registry;
        return this;
    }

    @Override
    public SlicServerBuilder useTransportSecurity(File chain, File key) {
        checkNoCredentials();
        try {
            tls = SlicTls.builder()
                    .certificate(chain.toPath())
                    .key(key.toPath())
                    .build();
        } catch (IOException unusable) {
            throw new IllegalArgumentException(unusable.getMessage(), unusable);
        }
        return this;
    }

    @Override
    public SlicServerBuilder useTransportSecurity(InputStream chain, InputStream key) {
        checkNoCredentials();
        try {
            tls = TlsCredentials.of(TlsServerCredentials.create(chain, key)).orElseThrow();
        } catch (IOException unreadable) {
            throw new IllegalArgumentException(unreadable.getMessage(), unreadable);
        }
        return this;
    }

    @Override
    public SlicServerBuilder decompressorRegistry(@Nullable DecompressorRegistry registry) {
        decompressors = requireNonNullElse(registry, DecompressorRegistry.getDefaultInstance());
        return this;
    }

    @Override
    public SlicServerBuilder compressorRegistry(@Nullable CompressorRegistry registry) {
        compressors = requireNonNullElse(registry, CompressorRegistry.getDefaultInstance());
        return this;
    }

    @Override
    public SlicServerBuilder handshakeTimeout(long amount, TimeUnit unit) {
        transport.handshakeTimeout = TransportSettings.limit("handshakeTimeout", amount, unit);
        return this;
    }

    /** A client that is silent for this time and the keep-alive timeout together counts as lost. */
    @Override
    public SlicServerBuilder keepAliveTime(long amount, TimeUnit unit) {
        transport.keepAliveTime = TransportSettings.limit("keepAliveTime", amount, unit);
        return this;
    }

    @Override
    public SlicServerBuilder keepAliveTimeout(long amount, TimeUnit unit) {
        transport.keepAliveTimeout = TransportSettings.limit("keepAliveTimeout", amount, unit);
        return this;
    }

    @Override
    public SlicServerBuilder maxConnectionIdle(long amount, TimeUnit unit) {
        maxIdle = TransportSettings.limit("maxConnectionIdle", amount, unit);
        return this;
    }

    @Override
    public SlicServerBuilder maxConnectionAge(long amount, TimeUnit unit) {
        maxAge = TransportSettings.limit("maxConnectionAge", amount, unit);
        return this;
    }

    @Override
    public SlicServerBuilder maxConnectionAgeGrace(long amount, TimeUnit unit) {
        maxAgeGrace = Duration.ofNanos(unit.toNanos(TransportSettings.notNegative("maxConnectionAgeGrace", amount)));
        return this;
    }

    /** Slic's two sides agree on how often to ping, so every client's keep-alive is permitted. */
    @Override
    public SlicServerBuilder permitKeepAliveTime(long amount, TimeUnit unit) {
        var unused = TransportSettings.notNegative("permitKeepAliveTime", amount);
        return this;
    }

    /** Slic's clients always keep their connections alive, and that is permitted. */
    @Override
    public SlicServerBuilder permitKeepAliveWithoutCalls(boolean permit) {
        return this;
    }

    @Override
    public SlicServerBuilder maxInboundMessageSize(int bytes) {
        maxMessageSize = TransportSettings.notNegative("maxInboundMessageSize", bytes);
        return this;
    }

    @Override
    public SlicServerBuilder maxInboundMetadataSize(int bytes) {
        transport.setMaxHeaderSize(bytes);
        return this;
    }

    @Override
    public SlicServerBuilder setBinaryLog(BinaryLog log) {
        throw TransportSettings.unsupported("binary logs");
    }

    @Override
    public Server build() {
        SlicServer.Builder server =
                SlicServer.builder().options(transport.slicOptions()).resumeWithin(transport.resumeWithin);
        source.accept(server);
        if (tls != null) {
            server.tls(tls);
        }
        if (!maxAge.isZero()) {
            server.maxConnectionAge(maxAge, maxAgeGrace);
        }
        var attributes = new TransportFilters(filters);
        Context root = Context.current().fork();
        return new SlicGrpcServer(
                server.onConnection(attributes),
                transport.rpcOptions(maxIdle),
                new ServerSettings(
                        true,
                        maxMessageSize,
                        executor,
                        executors,
                        List.copyOf(tracers),
                        compressors,
                        decompressors,
                        attributes::attributes,
                        () -> root),
                new SlicGrpcServer.Services(List.copyOf(services.values()), fallback, List.copyOf(interceptors)));
    }

    private SlicServerBuilder securedBy(@Nullable SlicTls given) {
        tls = given;
        hasCredentials = true;
        return this;
    }

    private void checkNoCredentials() {
        if (hasCredentials) {
            throw new IllegalStateException("Cannot change security when using ServerCredentials");
        }
    }
}
