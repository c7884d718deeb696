package io.slic.internal.driver;

import io.slic.internal.protocol.Engine;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * What one accepted connection holds, out of what all of the process's may hold. Windows alone cannot bound that, since
 * every stream of every client starts with credit. Updated under the connection's lock, and asked by any thread.
 */
final class HeapShare {
    /** How soon to ask again whether a connection is still overdrawn. */
    static final long RECHECK_NANOS = 20_000_000;

    /** What a connection may read at once while the account is full: enough for Pings and small calls. */
    static final int TRICKLE = 512;

    private static final int BYTES_PER_STREAM = 512;

    /** Smaller changes are not counted, so that quick calls do not contend for the total. */
    private static final int GRAIN = 8 * 1024;

    /** The total of a group of connections. */
    static final class Account {
        static final Account OF_PROCESS = new Account(Runtime.getRuntime().maxMemory());

        private final long crowded;
        private final long full;
        private final AtomicLong total = new AtomicLong();
        private final AtomicInteger holders = new AtomicInteger();

        Account(long heap) {
            crowded = heap / 8 * 3;
            full = heap / 2;
        }
    }

    private final Account account;
    private volatile long counted;
    private boolean closed;

    HeapShare(Account account) {
        this.account = account;
    }

    long counted() {
        return counted;
    }

    void update(Engine engine) {
        update(engine.heldBytes() + (long) BYTES_PER_STREAM * engine.counters().openStreams);
    }

    void update(long held) {
        long next = closed ? 0 : held - held % GRAIN;
        long before = counted;
        if (next != before) {
            counted = next;
            account.total.addAndGet(next - before);
            account.holders.addAndGet(Long.signum(next) - Long.signum(before));
        }
    }

    /** Whatever is still held is the application's from here on. */
    void close() {
        closed = true;
        update(0);
    }

    boolean isCrowded() {
        return account.total.get() > account.crowded;
    }

    boolean isFull() {
        return account.total.get() > account.full;
    }

    /** Whether this connection must take no more for now. */
    boolean isOverdrawn() {
        long own = counted;
        return own > 0 && isCrowded() && (isFull() || own > account.crowded / 2 / Math.max(1, account.holders.get()));
    }
}
