package io.slic.tcp.internal.spi;

import io.slic.internal.support.Deadline;
import java.io.Closeable;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The reconnecting client, as a protocol above Slic sees it. Any thread may call any method. */
public interface SessionSource<S extends Session> extends Closeable {
    /**
     * Gives an open session, with no lock and no allocation, or else blocks for a new one. That may have been turned
     * away already, so that its first use tells why.
     *
     * @throws IOException a {@link java.net.SocketTimeoutException} with the last cause if there is none in time, or at
     *     once a {@link java.net.ConnectException} if waiting cannot help
     */
    S get(Deadline deadline) throws IOException;

    /** Gives an open session if there is one, and never blocks. */
    @Nullable
    S pick();

    /** Waits out any backoff, and gives up when every server has failed once. */
    S getInOneRound() throws IOException;

    /**
     * Gives a session to another server than those of the given ones, or null if there is none. A client that uses
     * one server at a time fails over, and blocks for that.
     */
    @Nullable
    S getAnother(List<S> tried, Deadline deadline) throws IOException;

    /** Says that a session may have stopped being open, so that it is let go without waiting for the next call. */
    void review();

    /**
     * How many refusals end a call. Each server may give one. While a session is open each connection may, since a
     * server can refuse some of a client's connections and serve the others.
     */
    int alternatives();

    /** Replaces the servers, of which one at a time is used unless all take turns. It does not block. */
    void moveTo(List<SocketAddress> addresses, Map<SocketAddress, URI> proxies, boolean roundRobin);

    /** Forgets every backoff, and retires the connections unless they are to be kept. It does not block. */
    void startAfresh(boolean keepConnections);

    /** From now on every wait ends as that of {@link #getInOneRound} does. */
    void stopWaitingForServers();

    /** Makes no more connections, and hands over the sessions that have not ended, for the caller to close. */
    List<S> stop();

    /** Stops, and closes every connection. It throws what they lost and no other call has reported. */
    @Override
    void close() throws IOException;
}
