package io.slic.rpc;

import io.slic.internal.support.Deadline;
import io.slic.rpc.internal.session.Retries;
import io.slic.rpc.internal.session.RpcSession;
import io.slic.tcp.SlicClient;
import io.slic.tcp.internal.spi.Sessions;
import java.io.Closeable;
import java.io.IOException;
import java.net.SocketAddress;
import java.time.Duration;

/**
 * Calls servers over TCP, TLS or Unix sockets. It connects on first use, and reconnects, fails over and spreads calls
 * as a {@link SlicClient} does. It repeats a call only if that provably was never processed, so a server that shuts
 * down gracefully makes no call fail or run twice.
 *
 * <p>A call with a deadline waits that long for a connection. One without tries each address once if this client has
 * never been connected, and otherwise keeps trying for ten seconds.
 *
 * <p>Any number of threads may call any method at once. All but the factories block.
 */
public final class RpcClient implements Caller, Closeable {
    final Retries retries;

    private RpcClient(Retries retries) {
        this.retries = retries;
    }

    /**
     * Makes a client of one server, without TLS.
     *
     * @param address a TCP or Unix address; IceRPC's default port is 4062
     * @return the client, which has not connected yet
     */
    public static RpcClient of(SocketAddress address) {
        return of(SlicClient.builder().addAddress(address));
    }

    /**
     * Makes a client that only calls. It answers its servers' requests with {@link Status#NOT_FOUND}.
     *
     * @param transport the addresses, TLS and other settings of its connections
     * @return the client, which has not connected yet
     * @throws IllegalStateException if there is no address
     */
    public static RpcClient of(SlicClient.Builder transport) {
        return of(transport, new Router(), RpcOptions.defaults());
    }

    /**
     * Makes a client that its servers can call back. With TLS it offers {@code icerpc} by ALPN, unless that has names.
     *
     * @param transport the addresses, TLS and other settings of its connections
     * @param handler serves the servers' requests
     * @param options this side's settings
     * @return the client, which has not connected yet
     * @throws IllegalStateException if there is no address
     */
    public static RpcClient of(SlicClient.Builder transport, Handler handler, RpcOptions options) {
        return new RpcClient(
                new Retries(Sessions.INSTANCE.connect(transport, options.protocol(handler, true, opened -> {}))));
    }

    @Override
    public Response call(Request request) throws IOException {
        return Invocation.run(request, retries);
    }

    /**
     * Gives a connection, and waits for one as a call with no deadline does. It lets a client that only serves connect,
     * and several calls go to the same server.
     *
     * @return a connection, which may end at any moment and stays the client's to close
     * @throws IOException if there is none, with the last cause
     */
    public RpcConnection connection() throws IOException {
        return new RpcConnection(retries.connect(Deadline.never(), false));
    }

    /**
     * Takes no more calls, lets those that were started finish, and shuts every connection down as {@link RpcConnection#shutdown} does. A call that still waits for a connection gets one more try of each server.
     *
     * @param timeout how long calls may go on
     * @return whether they all ended in time
     * @throws IOException once, if a one-way request may not have been delivered; or if this thread is interrupted
     * @throws IllegalArgumentException if the timeout is negative
     */
    public boolean shutdown(Duration timeout) throws IOException {
        return retries.shutdown(timeout);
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
}
