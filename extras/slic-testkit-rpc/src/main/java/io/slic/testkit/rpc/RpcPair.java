package io.slic.testkit.rpc;

import static java.util.Objects.requireNonNull;

import io.slic.rpc.Handler;
import io.slic.rpc.Router;
import io.slic.rpc.RpcConnection;
import io.slic.rpc.RpcOptions;
import io.slic.rpc.internal.spi.Calls;
import io.slic.testkit.SlicPair;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/**
 * An RPC client and server that are connected to each other, with the real protocol between them. The factories block
 * for the handshakes. Any thread may use a pair.
 */
public final class RpcPair implements Closeable {
    private final RpcConnection client;
    private final RpcConnection server;

    private RpcPair(RpcConnection client, RpcConnection server) {
        this.client = client;
        this.server = server;
    }

    /**
     * Connects in memory with the default options.
     *
     * @param server serves the client's requests
     * @return both sides
     * @throws IOException if a handshake fails
     */
    public static RpcPair inMemory(Handler server) throws IOException {
        requireNonNull(server, "server");
        return over(SlicPair.inMemory(), server, new Router(), RpcOptions.defaults());
    }

    /**
     * Connects over any Slic pair, such as one on a slow or faulty link.
     *
     * @param slic two connections that have carried no stream; the result owns them
     * @param server serves the client's requests
     * @param client serves the server's requests
     * @param options the options of both sides
     * @return both sides
     * @throws IOException if a handshake fails
     */
    public static RpcPair over(SlicPair slic, Handler server, Handler client, RpcOptions options) throws IOException {
        requireNonNull(server, "server");
        var serverSide = new FutureTask<>(() -> RpcConnection.open(slic.server(), server, options));
        Thread.ofVirtual().name("slic-testkit-rpc").start(serverSide);
        try {
            return new RpcPair(RpcConnection.open(slic.client(), client, options), join(serverSide));
        } catch (IOException | RuntimeException failure) {
            slic.close();
            throw failure;
        }
    }

    /** {@return the client's side, whose calls go to the server's handler} */
    public RpcConnection client() {
        return client;
    }

    /** {@return the server's side, whose calls go to the client's handler} */
    public RpcConnection server() {
        return server;
    }

    /** Aborts both sides and interrupts their handlers, so that a test ends at once whatever state it left. For a graceful end, close a side first. */
    @Override
    public void close() {
        client.slic().abort();
        server.slic().abort();
        Calls.INSTANCE.interruptHandlers(client);
        Calls.INSTANCE.interruptHandlers(server);
    }

    private static RpcConnection join(FutureTask<RpcConnection> side) throws IOException {
        try {
            return side.get();
        } catch (ExecutionException failure) {
            throw new IOException("the server's side failed to start", failure.getCause());
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for the server's side");
        }
    }
}
