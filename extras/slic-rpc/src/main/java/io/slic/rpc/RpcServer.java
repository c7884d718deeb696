package io.slic.rpc;

import io.slic.rpc.internal.session.RpcSession;
import io.slic.tcp.SlicServer;
import io.slic.tcp.internal.spi.Sessions;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Serves requests over TCP, TLS or Unix sockets, under the limits of a {@link SlicServer}. All its threads are daemon
 * threads, so a program that only serves should wait in {@link #awaitTermination}.
 *
 * <p>Any thread may call any method. {@link #shutdown}, {@link #close} and {@link #awaitTermination} block.
 */
public final class RpcServer implements Closeable {
    private final SlicServer server;
    private final Set<RpcSession> sessions;

    private RpcServer(SlicServer server, Set<RpcSession> sessions) {
        this.server = server;
        this.sessions = sessions;
    }

    /**
     * Binds the address and starts to serve, with the default options.
     *
     * @param transport the address, TLS, limits and other settings of its connections
     * @param handler serves each request; usually a {@link Router}
     * @return the running server
     * @throws IOException if the address cannot be bound
     */
    public static RpcServer start(SlicServer.Builder transport, Handler handler) throws IOException {
        return start(transport, handler, RpcOptions.defaults());
    }

    /**
     * Binds the address and starts to serve. With TLS it accepts {@code icerpc} by ALPN, unless that has names.
     *
     * @param transport the address, TLS, limits and other settings of its connections
     * @param handler serves each request; usually a {@link Router}
     * @param options this side's settings
     * @return the running server
     * @throws IOException if the address cannot be bound
     */
    public static RpcServer start(SlicServer.Builder transport, Handler handler, RpcOptions options)
            throws IOException {
        Set<RpcSession> sessions = ConcurrentHashMap.newKeySet();
        var protocol = options.protocol(handler, false, session -> {
            sessions.add(session);
            var unused = session.connection().whenEnded().thenRun(() -> sessions.remove(session));
        });
        return new RpcServer(Sessions.INSTANCE.serve(transport, protocol), sessions);
    }

    /** {@return the bound address, with the port that was picked} */
    public SocketAddress address() {
        return server.address();
    }

    /** {@return the connections that take calls now, for calling the clients} */
    public List<RpcConnection> connections() {
        return sessions.stream()
                .filter(RpcSession::isOpen)
                .map(RpcConnection::new)
                .toList();
    }

    /**
     * Stops listening, tells every client which of its requests will not be served, and blocks until the others have
     * been. When the timeout has passed it closes the connections, and a second later it interrupts the handlers that
     * still run.
     *
     * @param timeout how long calls may go on
     * @return whether they all ended in time, and every client took part
     * @throws InterruptedIOException if this thread is interrupted, which aborts the connections
     * @throws IllegalArgumentException if the timeout is negative
     */
    public boolean shutdown(Duration timeout) throws InterruptedIOException {
        return server.shutdown(timeout);
    }

    /** Blocks for a {@link #shutdown} that gives calls ten seconds. After an interrupt it gives them none. */
    @Override
    public void close() {
        try {
            if (!Thread.currentThread().isInterrupted()) {
                shutdown(RpcSession.PATIENCE);
            }
        } catch (InterruptedIOException aborted) {
            Thread.currentThread().interrupt();
        }
        server.close();
    }

    /**
     * Blocks until another thread has shut the server down or closed it.
     *
     * @throws InterruptedException if this thread is interrupted, which leaves the server running
     */
    public void awaitTermination() throws InterruptedException {
        server.awaitTermination();
    }
}
