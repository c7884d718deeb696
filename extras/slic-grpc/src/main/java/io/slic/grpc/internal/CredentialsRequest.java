package io.slic.grpc.internal;

import static java.util.Objects.requireNonNull;

import io.grpc.Attributes;
import io.grpc.CallCredentials;
import io.grpc.CallOptions;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.SecurityLevel;
import io.grpc.Status;
import io.grpc.StatusException;
import java.util.function.Consumer;

/** Asks a call's credentials for their metadata, on a thread of its own, since connecting and fetching may both block. */
final class CredentialsRequest extends CallCredentials.RequestInfo {
    /** Blocks for the call's connection, and describes it. */
    interface Transport {
        Attributes await() throws StatusException;
    }

    private final MethodDescriptor<?, ?> method;
    private final CallOptions options;
    private final Attributes transport;

    private CredentialsRequest(MethodDescriptor<?, ?> method, CallOptions options, Attributes transport) {
        this.method = method;
        this.options = options;
        this.transport = transport;
    }

    /** The options name the authority. */
    static void start(
            CallCredentials credentials,
            Transport transport,
            MethodDescriptor<?, ?> method,
            CallOptions options,
            Context context,
            Consumer<Metadata> onMetadata,
            Consumer<Status> onFailure) {
        var applier = new CallCredentials.MetadataApplier() {
            @Override
            public void apply(Metadata metadata) {
                onMetadata.accept(metadata);
            }

            @Override
            public void fail(Status status) {
                onFailure.accept(
                        status.isOk() ? Status.INTERNAL.withDescription("credentials failed with OK") : status);
            }
        };
        GrpcRuntime.THREADS.execute(context.wrap(() -> {
            try {
                var request = new CredentialsRequest(method, options, transport.await());
                credentials.applyRequestMetadata(request, GrpcRuntime.THREADS, applier);
            } catch (StatusException unconnected) {
                applier.fail(unconnected.getStatus());
            } catch (RuntimeException | Error thrown) {
                applier.fail(Status.UNAUTHENTICATED
                        .withDescription("the call's credentials threw an exception")
                        .withCause(thrown));
            }
        }));
    }

    @Override
    public MethodDescriptor<?, ?> getMethodDescriptor() {
        return method;
    }

    @Override
    public CallOptions getCallOptions() {
        return options;
    }

    @Override
    public SecurityLevel getSecurityLevel() {
        return Peers.securityLevel(transport);
    }

    @Override
    public String getAuthority() {
        return requireNonNull(options.getAuthority());
    }

    @Override
    public Attributes getTransportAttrs() {
        return transport;
    }
}
