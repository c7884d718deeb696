package io.slic.internal.spi;

import java.io.IOException;
import java.time.Duration;

/**
 * What the library's other modules ask of a connection, and users do not. Any thread may call, and nothing blocks. An
 * action runs on whichever thread brings its occasion about, so it must not block either. Ending a connection here
 * leaves the report of any loss to the application's own calls.
 */
public interface ConnectionControl {
    void beginShutdown(Duration grace);

    void beginClose(long code);

    void beginAbort();

    /** Tells that no more streams may be opened, as after a GoAway. */
    void whenClosing(Runnable action);

    /** Tells that the connection has ended and its link is closed. */
    void whenReleased(Runnable action);

    /** Whether it waits for a new socket. It takes no lock. */
    boolean isSuspended();

    /** Tells that it waits for a new socket, or has ended. For one that cannot resume it does nothing. */
    void whenSuspended(Runnable action);

    /** Acts as if the link had failed. Unless that is for good, a connection that can resume does. */
    void dropLink(IOException why, boolean forGood);

    /** Tells one listener each time that a stream frees its slot. */
    void onStreamEnds(Runnable action);

    /** Takes no lock, and so may be a moment behind. */
    int openStreams();

    /** The lowest ID of the peer's that has not arrived, whether or not the earlier ones have been accepted. */
    long nextPeerId(boolean unidirectional);

    /** How many streams the peer lets this side have open. */
    int peerLimit(boolean unidirectional);

    /** Frees the slot of a finished one-way stream that the peer will never read, which an abort leaves alone. */
    void withdraw(long id);
}
