package io.slic.testkit;

import io.slic.DuplexConnection;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Wraps one end of a transport and keeps the Slic conversation on it as readable lines, to show when a test fails.
 *
 * <pre>
 * &gt; StreamLast #0 "hello" (drawn)
 * &lt; StreamReadsClosed #0
 * </pre>
 *
 * <p>{@code >} marks what this end began to write and {@code <} what it read. Data that the connection's credit
 * paid for is marked as drawn. The last 200 lines are kept. The
 * threading rules are those of {@link DuplexConnection}, and any thread may ask for the transcript.
 */
public final class RecordingConnection extends ForwardingConnection {
    private static final int MAX_LINES = 200;

    private final ReentrantLock lock = new ReentrantLock();
    private final ArrayDeque<String> lines = new ArrayDeque<>();
    private final Direction sent = new Direction("> ");
    private final Direction received = new Direction("< ");
    private long dropped;

    private RecordingConnection(DuplexConnection transport) {
        super(transport);
    }

    /**
     * Starts recording.
     *
     * @param transport a transport that has carried nothing yet, which the result owns
     * @return the transport to use in its place
     */
    public static RecordingConnection of(DuplexConnection transport) {
        return new RecordingConnection(transport);
    }

    /** {@return the conversation so far, a line for each frame} */
    public String transcript() {
        lock.lock();
        try {
            return (dropped > 0 ? "(" + dropped + " earlier lines)\n" : "") + String.join("\n", lines);
        } finally {
            lock.unlock();
        }
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        int start = target.position();
        int count;
        try {
            count = transport.read(target);
        } catch (IOException e) {
            received.end("read failed: " + e);
            throw e;
        }
        if (count < 0) {
            received.end("end");
        } else {
            received.record(target.slice(start, count));
        }
        return count;
    }

    @Override
    public void write(ByteBuffer source) throws IOException {
        // Recorded first, so that no answer appears above its question.
        sent.record(source);
        try {
            transport.write(source);
        } catch (IOException e) {
            sent.end("write failed: " + e);
            throw e;
        }
    }

    @Override
    public void shutdownOutput() throws IOException {
        if (supportsHalfClose()) {
            sent.end("end");
        }
        transport.shutdownOutput();
    }

    private void addLine(String line) {
        lock.lock();
        try {
            if (lines.size() == MAX_LINES) {
                lines.removeFirst();
                dropped++;
            }
            lines.addLast(line);
        } finally {
            lock.unlock();
        }
    }

    /** Used only by the thread that reads, or only by the one that writes. */
    private final class Direction {
        private final String arrow;
        private final FrameAssembler frames = new FrameAssembler();
        private boolean undecodable;

        Direction(String arrow) {
            this.arrow = arrow;
        }

        void record(ByteBuffer bytes) {
            if (undecodable) {
                addLine(arrow + "(" + bytes.remaining() + " more bytes)");
                return;
            }
            frames.add(bytes);
            try {
                for (Frame frame = frames.poll(); frame != null; frame = frames.poll()) {
                    addLine(arrow + frame);
                }
            } catch (ProtocolException e) {
                undecodable = true;
                addLine(arrow + "(" + e.getMessage() + ") " + frames.leftover());
            }
        }

        void end(String how) {
            boolean midFrame = !undecodable && !frames.isEmpty();
            addLine(arrow + "(" + how + ")" + (midFrame ? " inside " + frames.leftover() : ""));
        }
    }
}
