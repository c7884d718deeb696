package io.slic.testkit;

import io.slic.DuplexConnection;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/**
 * Adds delay and a bandwidth limit to the output of any transport, as {@link DuplexPair#shaped} does in memory. Wrap
 * both ends to slow both directions.
 *
 * <p>A thread of its own forwards the bytes, until the output is shut down or the connection is closed. Closing drops
 * bytes that are still on their way; {@link #shutdownOutput} waits for them. The threading rules are those of {@link
 * DuplexConnection}.
 */
public final class ShapedConnection extends ForwardingConnection {
    private final Pipe link;
    private final CountDownLatch forwarded = new CountDownLatch(1);
    private volatile @Nullable IOException failure;

    private ShapedConnection(DuplexConnection transport, Pipe link) {
        super(transport);
        this.link = link;
    }

    /**
     * Slows the output of a transport.
     *
     * @param transport the transport, which the result owns
     * @param delay the one-way delay
     * @param bitsPerSecond the bandwidth
     * @param queueSize the bytes that may wait to get onto the link before a write blocks
     * @return the slowed transport
     * @throws IllegalArgumentException if the delay is negative, or the bandwidth or the queue size is below 1
     */
    public static ShapedConnection of(DuplexConnection transport, Duration delay, long bitsPerSecond, int queueSize) {
        var shaped = new ShapedConnection(transport, Pipe.shaped(new LinkClock(delay, bitsPerSecond, queueSize)));
        Thread.Builder thread =
                transport.needsPlatformThreads() ? Thread.ofPlatform().daemon() : Thread.ofVirtual();
        thread.name("slic-testkit-link").start(shaped::forward);
        return shaped;
    }

    private void forward() {
        ByteBuffer buffer = ByteBuffer.allocate(64 * 1024);
        try {
            while (link.read(buffer.clear()) >= 0) {
                transport.write(buffer.flip());
            }
        } catch (IOException e) {
            failure = e;
            link.closeReader();
        } finally {
            forwarded.countDown();
        }
    }

    @Override
    public void write(ByteBuffer source) throws IOException {
        try {
            link.write(source);
        } catch (IOException e) {
            checkForwarding();
            throw e;
        }
    }

    @Override
    public void shutdownOutput() throws IOException {
        if (supportsHalfClose()) {
            link.closeWriter();
            try {
                forwarded.await();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException("interrupted while the link drained");
            }
            checkForwarding();
        }
        transport.shutdownOutput();
    }

    private void checkForwarding() throws IOException {
        IOException cause = failure;
        if (cause != null) {
            throw new IOException(cause.getMessage(), cause);
        }
    }

    @Override
    public void close() throws IOException {
        link.closeWriter();
        link.closeReader();
        transport.close();
    }
}
