package io.slic.bench;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * One stream of bulk data, shared by its sender and its receiver.
 *
 * <p>Comparing every byte would cost about as much as moving it. So the receiver checks the first and last byte of each
 * read, the whole of one read in 64, and at the end the exact count.
 */
final class Flow {
    static final int CHUNK_SIZE = 64 * 1024;
    /** What every write sends. */
    static final byte[] CHUNK = new byte[CHUNK_SIZE];

    private static final int FULL_CHECK_INTERVAL = 64;
    private static final Map<Integer, Flow> FLOWS = new ConcurrentHashMap<>();
    private static final AtomicInteger NEXT_ID = new AtomicInteger();

    static {
        new SplittableRandom(1).nextBytes(CHUNK);
    }

    private final Request direction;
    private final int id = NEXT_ID.getAndIncrement();
    private final AtomicLong sent = new AtomicLong();
    private final AtomicLong received = new AtomicLong();
    private final CompletableFuture<Long> ended = new CompletableFuture<>();
    private volatile boolean stopped;
    private int reads;

    private Flow(Request direction) {
        this.direction = direction;
    }

    static Flow create(Request direction) {
        var flow = new Flow(direction);
        FLOWS.put(flow.id, flow);
        return flow;
    }

    static Flow namedBy(byte[] request) {
        return Objects.requireNonNull(FLOWS.get(Request.id(request)), "no such flow");
    }

    byte[] request() {
        return direction.encode(id);
    }

    boolean isUpload() {
        return direction == Request.UPLOAD;
    }

    /** Returns whether the sender must write one more chunk, and counts it. */
    boolean takeChunk() {
        if (stopped && sent.getPlain() > 0) {
            return false;
        }
        sent.setRelease(sent.getPlain() + CHUNK_SIZE);
        return true;
    }

    void send(OutputStream output) throws IOException {
        while (takeChunk()) {
            output.write(CHUNK);
        }
    }

    void receive(InputStream input) throws IOException {
        byte[] buffer = new byte[CHUNK_SIZE];
        ByteBuffer view = ByteBuffer.wrap(buffer);
        for (int count; (count = input.read(buffer)) != -1; ) {
            arrived(view.limit(count));
        }
        end();
    }

    void sendDirect(WritableByteChannel output) throws IOException {
        ByteBuffer chunk = ByteBuffer.allocateDirect(CHUNK_SIZE).put(CHUNK);
        while (takeChunk()) {
            for (chunk.clear(); chunk.hasRemaining(); ) {
                output.write(chunk);
            }
        }
    }

    void receiveDirect(ReadableByteChannel input) throws IOException {
        ByteBuffer buffer = ByteBuffer.allocateDirect(CHUNK_SIZE);
        while (input.read(buffer.clear()) != -1) {
            arrived(buffer.flip());
        }
        end();
    }

    /** Checks and counts the remaining bytes of the buffer, and leaves it as it was. */
    void arrived(ByteBuffer data) {
        int start = data.position();
        int length = data.remaining();
        long offset = received.getPlain();
        if (length == 0) {
            return;
        }
        boolean intact = data.get(start) == CHUNK[(int) (offset % CHUNK_SIZE)]
                && data.get(start + length - 1) == CHUNK[(int) ((offset + length - 1) % CHUNK_SIZE)]
                && (reads++ % FULL_CHECK_INTERVAL != 0 || matches(data, offset));
        Tasks.check(intact, "the bulk data that arrived is not what was sent");
        received.setRelease(offset + length);
    }

    private static boolean matches(ByteBuffer data, long offset) {
        for (int done = 0; done < data.remaining(); ) {
            int from = (int) ((offset + done) % CHUNK_SIZE);
            int length = Math.min(data.remaining() - done, CHUNK_SIZE - from);
            if (data.slice(data.position() + done, length).mismatch(ByteBuffer.wrap(CHUNK, from, length)) != -1) {
                return false;
            }
            done += length;
        }
        return true;
    }

    /** The receiver saw a clean end. */
    void end() {
        ended.complete(received.get());
    }

    long received() {
        return received.get();
    }

    void stop() {
        stopped = true;
    }

    /** Waits for the end, and checks that everything arrived. */
    void await() {
        long total = ended.join();
        Tasks.check(total > 0 && total == sent.get(), sent.get() + " bytes were sent and " + total + " arrived");
    }
}
