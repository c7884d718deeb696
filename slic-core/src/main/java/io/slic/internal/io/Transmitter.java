package io.slic.internal.io;

/**
 * What moves an engine's bytes and keeps its time. The application's threads offer their help, and by default it is
 * declined: an interrupt closes a blocking channel, so they may touch only one that never blocks.
 */
public interface Transmitter {
    /** The engine has something to send. */
    void onOutput();

    /** The next tick is earlier than it was. */
    void onTickMoved();

    /** Offers the calling thread, under the lock, as the one to send. If taken, it must {@link #finishSending}. */
    default boolean tryToSend() {
        return false;
    }

    /** Called without the lock. It does not block. */
    default void finishSending() {}

    /** Whether what is queued will be sent at once, with no wait for the peer. */
    default boolean isLinkKeepingUp() {
        return false;
    }
}
