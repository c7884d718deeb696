package io.slic.testkit;

import static java.util.Objects.requireNonNull;

import io.slic.DuplexConnection;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;

/**
 * The two ends of one transport.
 *
 * <p>The in-memory links have half-close and start no threads. When one end is closed, the other reads what was
 * already written and then the end of input, and its writes fail. Any thread may call these methods, and none blocks.
 */
public final class DuplexPair implements Closeable {
    private static final int DEFAULT_CAPACITY = 256 * 1024;

    private final DuplexConnection client;
    private final DuplexConnection server;

    private DuplexPair(DuplexConnection client, DuplexConnection server) {
        this.client = requireNonNull(client, "client");
        this.server = requireNonNull(server, "server");
    }

    /**
     * Pairs two ends that are already connected to each other.
     *
     * @param client the end that connected
     * @param server the end that accepted
     * @return a pair that owns both
     */
    public static DuplexPair of(DuplexConnection client, DuplexConnection server) {
        return new DuplexPair(client, server);
    }

    /** {@return an in-memory link that holds 256 KiB in each direction} */
    public static DuplexPair inMemory() {
        return inMemory(DEFAULT_CAPACITY);
    }

    /**
     * Makes an in-memory link with no delay.
     *
     * @param capacity the unread bytes that each direction holds before a write blocks
     * @return both ends
     * @throws IllegalArgumentException if the capacity is below 1
     */
    public static DuplexPair inMemory(int capacity) {
        return join(Pipe.instant(capacity), Pipe.instant(capacity));
    }

    /**
     * Makes an in-memory link with delay and limited bandwidth, behind a queue of 4 MiB like a grown socket buffer.
     *
     * @param roundTrip the idle round-trip time; each direction takes half
     * @param bitsPerSecond the bandwidth of each direction
     * @return both ends
     * @throws IllegalArgumentException if the time is negative or the bandwidth is below 1
     */
    public static DuplexPair shaped(Duration roundTrip, long bitsPerSecond) {
        return shaped(roundTrip, bitsPerSecond, LinkClock.DEFAULT_QUEUE_SIZE);
    }

    /**
     * Makes an in-memory link with delay and limited bandwidth. A write blocks while the queue is full, or while the
     * other end leaves about as many bytes again unread.
     *
     * @param roundTrip the idle round-trip time; each direction takes half
     * @param bitsPerSecond the bandwidth of each direction
     * @param queueSize the bytes that may wait to get onto the link, in each direction
     * @return both ends
     * @throws IllegalArgumentException if the time is negative, or the bandwidth or the queue size is below 1
     */
    public static DuplexPair shaped(Duration roundTrip, long bitsPerSecond, int queueSize) {
        Duration delay = roundTrip.dividedBy(2);
        return join(
                Pipe.shaped(new LinkClock(delay, bitsPerSecond, queueSize)),
                Pipe.shaped(new LinkClock(delay, bitsPerSecond, queueSize)));
    }

    private static DuplexPair join(Pipe toServer, Pipe toClient) {
        return new DuplexPair(new MemoryConnection(toClient, toServer), new MemoryConnection(toServer, toClient));
    }

    /** {@return the client's end} */
    public DuplexConnection client() {
        return client;
    }

    /** {@return the server's end} */
    public DuplexConnection server() {
        return server;
    }

    /**
     * Closes both ends.
     *
     * @throws IOException if an end failed to close, which an in-memory end never does
     */
    @Override
    public void close() throws IOException {
        try (server) {
            client.close();
        }
    }
}
