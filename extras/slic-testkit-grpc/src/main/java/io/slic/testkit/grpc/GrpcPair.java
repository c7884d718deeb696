package io.slic.testkit.grpc;

import io.grpc.BindableService;
import io.slic.grpc.GrpcChannel;
import io.slic.grpc.GrpcHandler;
import io.slic.testkit.rpc.RpcPair;
import java.io.Closeable;
import java.io.IOException;

/**
 * A gRPC client and server that are connected to each other, with the real protocol between them. Only
 * {@link #inMemory} blocks, for the handshakes. Any thread may use a pair.
 */
public final class GrpcPair implements Closeable {
    private final RpcPair rpc;
    private final GrpcChannel client;
    private final GrpcChannel server;

    private GrpcPair(RpcPair rpc) {
        this.rpc = rpc;
        this.client = GrpcChannel.of(rpc.client());
        this.server = GrpcChannel.of(rpc.server());
    }

    /**
     * Connects in memory with the default options.
     *
     * @param services what the server serves
     * @return both sides
     * @throws IOException if a handshake fails
     */
    public static GrpcPair inMemory(BindableService... services) throws IOException {
        return over(RpcPair.inMemory(GrpcHandler.of(services)));
    }

    /**
     * Uses any RPC pair, such as one on a faulty link or one whose client has services too.
     *
     * @param rpc a pair with a {@link GrpcHandler} on each side that serves; the result owns it
     * @return both sides
     */
    public static GrpcPair over(RpcPair rpc) {
        return new GrpcPair(rpc);
    }

    /** {@return the client's channel, whose calls go to the server's services} */
    public GrpcChannel client() {
        return client;
    }

    /** {@return the server's channel, whose calls go to the client's services} */
    public GrpcChannel server() {
        return server;
    }

    /** Aborts both sides and interrupts their services, so that a test ends at once whatever state it left. */
    @Override
    public void close() {
        rpc.close();
    }
}
