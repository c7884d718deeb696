package io.slic.testkit;

import java.time.Duration;
import java.util.ArrayDeque;

/**
 * Works out when each byte on a slow link arrives. Times come from arithmetic on when the link became busy, so a
 * thread that wakes late finds more bytes waiting and no bandwidth is lost. All times are nanoseconds from zero up.
 */
final class LinkClock {
    static final int DEFAULT_QUEUE_SIZE = 4 * 1024 * 1024;

    private static final int MAX_PACKET_SIZE = 1460;
    private static final int MAX_HELD = 1 << 30;

    private final long delay;
    private final double nanosPerByte;
    private final int queueSize;
    private final int packetSize;
    private final ArrayDeque<Burst> bursts = new ArrayDeque<>();
    private long busyUntil;
    private long sent;

    /** Bytes that cross the link back to back. */
    private static final class Burst {
        final long startTime;
        final long startOffset;
        long size;

        Burst(long startTime, long startOffset) {
            this.startTime = startTime;
            this.startOffset = startOffset;
        }
    }

    LinkClock(Duration delay, long bitsPerSecond, int queueSize) {
        if (delay.isNegative()) {
            throw new IllegalArgumentException("the delay must not be negative");
        }
        if (bitsPerSecond < 1) {
            throw new IllegalArgumentException("bitsPerSecond must be at least 1, not " + bitsPerSecond);
        }
        if (queueSize < 1) {
            throw new IllegalArgumentException("queueSize must be at least 1, not " + queueSize);
        }
        this.delay = delay.toNanos();
        this.nanosPerByte = 8e9 / bitsPerSecond;
        this.queueSize = queueSize;
        // No packet takes over a millisecond, so that a very slow link trickles.
        this.packetSize = Math.clamp(bitsPerSecond / 8000, 1, MAX_PACKET_SIZE);
    }

    /** The most that the link holds: its queue, what is in flight, and a receive buffer as large as the queue. */
    int capacity() {
        return (int) Math.min(2.0 * queueSize + delay / nanosPerByte + packetSize, MAX_HELD);
    }

    /** How many of the wanted bytes to queue at once: few enough that the link stays busy while the writer waits. */
    int portion(int wanted) {
        return Math.min(wanted, Math.clamp(queueSize / 4, 1, 64 * 1024));
    }

    /** The time from which the queue has room for this many bytes. */
    long roomTime(int count) {
        return busyUntil - transmissionTime(queueSize - count);
    }

    /** Queues bytes that were ready to go at the given time. */
    void send(int count, long readyTime) {
        if (bursts.isEmpty() || readyTime > busyUntil) {
            bursts.addLast(new Burst(Math.max(readyTime, busyUntil), sent));
        }
        Burst burst = bursts.getLast();
        burst.size += count;
        sent += count;
        busyUntil = burst.startTime + transmissionTime(burst.size);
    }

    /** When the end of input arrives, if it is sent now. */
    long endTime(long now) {
        return Math.max(now, busyUntil) + delay;
    }

    /** How many bytes have arrived since the link was made. */
    long arrived(long now) {
        while (!bursts.isEmpty()) {
            Burst burst = bursts.getFirst();
            if (now < arrivalTime(burst, burst.size)) {
                long bytes = Math.max(0, (long) ((now - delay - burst.startTime) / nanosPerByte));
                return burst.startOffset + Math.min(bytes - bytes % packetSize, burst.size);
            }
            bursts.removeFirst();
        }
        return sent;
    }

    /** When the next packet arrives, given the last answer of {@link #arrived}, which must be short of all sent. */
    long nextArrivalTime(long arrived) {
        Burst burst = bursts.getFirst();
        return arrivalTime(burst, Math.min(arrived - burst.startOffset + packetSize, burst.size));
    }

    private long arrivalTime(Burst burst, long bytes) {
        return burst.startTime + transmissionTime(bytes) + delay;
    }

    private long transmissionTime(long bytes) {
        return (long) Math.ceil(bytes * nanosPerByte);
    }
}
