package io.slic.grpc;

import static java.util.Objects.requireNonNull;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.MethodDescriptor;
import io.slic.grpc.internal.ChannelSettings;
import io.slic.grpc.internal.Destination;
import io.slic.grpc.internal.GrpcRuntime;
import io.slic.rpc.Caller;

/**
 * The channel for generated stubs. It calls a {@link GrpcHandler} or an IceRPC service that uses Protobuf. It holds
 * nothing that needs closing: close the client or the connection under it.
 *
 * <p>Any number of threads may use a channel, and none of its methods blocks. A call that fails ends with a gRPC status.
 * Listeners run on the executor of the call's options, or else on virtual threads.
 */
public final class GrpcChannel extends Channel {
    private final Destination destination;

    private GrpcChannel(Destination destination) {
        this.destination = destination;
    }

    /**
     * Makes a channel.
     *
     * @param caller usually an {@link io.slic.rpc.RpcClient}, or either side's {@link io.slic.rpc.RpcConnection}
     * @return the channel
     * @throws IllegalStateException if {@code grpc-api} is older than 1.60
     */
    public static GrpcChannel of(Caller caller) {
        GrpcRuntime.checkVersion();
        return new GrpcChannel(new Destination(requireNonNull(caller, "caller"), ChannelSettings.ofCaller()));
    }

    @Override
    public <I, O> ClientCall<I, O> newCall(MethodDescriptor<I, O> method, CallOptions options) {
        return destination.newCall(method, options);
    }

    /** {@return {@code slic}, since a request names no host} */
    @Override
    public String authority() {
        return destination.authority();
    }
}
