package io.slic.rpc;

import io.slic.SlicConnection;
import io.slic.rpc.internal.session.RpcSession;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Calls in both directions on one Slic connection, whatever carries it. The two sides are alike: each may call, and
 * each serves the other with its handler. Nothing is retried, since there is no other connection to try.
 *
 * <p>Any number of threads may call any method at once. Methods that block say so. Two objects for the same connection
 * are equal.
 */
public final class RpcConnection implements Caller, Closeable {
    final RpcSession session;

    RpcConnection(RpcSession session) {
        this.session = session;
    }

    /**
     * Starts a side that only calls, as {@link #open(SlicConnection, Handler, RpcOptions)} does. It answers the peer's
     * requests with {@link Status#NOT_FOUND}.
     *
     * @param connection a connection that has carried no stream
     * @return the connection
     * @throws IOException if the peer does not start icerpc
     */
    public static RpcConnection open(SlicConnection connection) throws IOException {
        return open(connection, new Router());
    }

    /**
     * Starts a side with the default options, as {@link #open(SlicConnection, Handler, RpcOptions)} does.
     *
     * @param connection a connection that has carried no stream
     * @param handler serves the peer's requests
     * @return the connection
     * @throws IOException if the peer does not start icerpc
     */
    public static RpcConnection open(SlicConnection connection, Handler handler) throws IOException {
        return open(connection, handler, RpcOptions.defaults());
    }

    /**
     * Starts icerpc, and blocks for at most ten seconds until the peer has too. The peer's requests are then served in
     * the background, on daemon threads.
     *
     * @param connection a connection that has carried no stream; the result owns it, and a failure aborts it
     * @param handler serves the peer's requests
     * @param options this side's settings
     * @return the connection
     * @throws IOException if the peer does not start icerpc
     */
    public static RpcConnection open(SlicConnection connection, Handler handler, RpcOptions options)
            throws IOException {
        return new RpcConnection(options.protocol(handler, true, opened -> {}).open(connection));
    }

    @Override
    public Response call(Request request) throws IOException {
        return Invocation.run(request, session);
    }

    /** {@return whether new calls may be made: neither side has begun to shut down} */
    public boolean isOpen() {
        return session.isOpen();
    }

    /**
     * Gives the connection underneath, for its addresses, TLS session, statistics and {@code whenEnded}, or to abort
     * it. Do not open or accept streams on it.
     *
     * @return the connection
     */
    public SlicConnection slic() {
        return session.connection();
    }

    /**
     * Stops new calls in both directions, and blocks until those in progress have ended and the connection is closed.
     * Calls that outlast the timeout fail, and a second later their handlers are interrupted. A silent peer can add ten
     * seconds and the close timeout. After an interrupt the shutdown goes on in the background.
     *
     * @param timeout how long calls may go on
     * @return whether they all ended in time, and the peer took part
     * @throws IOException once, if a one-way request may not have been delivered; or if this thread is interrupted
     * @throws IllegalArgumentException if the timeout is negative
     */
    public boolean shutdown(Duration timeout) throws IOException {
        boolean clean = session.shutdown(timeout);
        session.reportOneWays();
        return clean;
    }

    /**
     * Blocks for a {@link #shutdown} that gives calls ten seconds.
     *
     * @throws IOException as that does
     */
    @Override
    public void close() throws IOException {
        shutdown(RpcSession.PATIENCE);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof RpcConnection that && session.equals(that.session);
    }

    @Override
    public int hashCode() {
        return session.hashCode();
    }

    /** {@return the name that the connection has in logs, and the peer's address} */
    @Override
    public String toString() {
        return slic().toString();
    }
}
