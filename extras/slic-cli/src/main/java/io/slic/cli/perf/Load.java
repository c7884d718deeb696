package io.slic.cli.perf;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.cli.flags.Units;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.LongAdder;
import org.HdrHistogram.Recorder;

/** Calls and bulk streams against an echo server, with every byte that comes back checked. */
public final class Load {
    private static final int BLOCK = 64 * 1024;

    /** A prime, so that a block that is lost, repeated or swapped does not match by chance. */
    private static final int PERIOD = 262_139;

    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final SlicConnection connection;
    private final byte[] pattern = new byte[PERIOD + BLOCK];
    private final Recorder latencies = new Recorder(3);
    private final LongAdder bulkBytes = new LongAdder();
    private final CompletableFuture<IOException> failure = new CompletableFuture<>();
    private final Phaser workers = new Phaser(1);
    private long sampledAt = System.nanoTime();
    private volatile boolean stopping;

    private interface Work {
        void run() throws IOException;
    }

    public Load(SlicConnection connection) {
        this.connection = connection;
        new SplittableRandom(1).nextBytes(pattern);
        System.arraycopy(pattern, 0, pattern, PERIOD, BLOCK);
    }

    public void startCaller(int size) {
        start(() -> {
            var random = new SplittableRandom();
            byte[] buffer = new byte[Math.min(size, BLOCK)];
            while (!stopping) {
                long began = System.nanoTime();
                call(random.nextInt(PERIOD), size, buffer);
                latencies.recordValue(System.nanoTime() - began);
            }
        });
    }

    public void startBulkStream() {
        start(() -> {
            int offset = new SplittableRandom().nextInt(PERIOD);
            SlicStream stream = connection.openStream();
            var written = new LongAdder();
            start(() -> {
                do {
                    write(stream, offset + written.sum(), BLOCK);
                    written.add(BLOCK);
                } while (!stopping);
                stream.output().close();
            });
            long echoed = check(stream, offset, new byte[BLOCK], true);
            checkLength(stream, echoed, written.sum());
            if (!stopping) {
                throw new IOException("the server ended a bulk stream early");
            }
        });
    }

    /** Lets the load run, and returns what it did since the last sample. Throws as soon as any of it fails. */
    public Sample sampleAfter(Duration time) throws IOException, InterruptedException {
        try {
            throw failure.get(time.toNanos(), TimeUnit.NANOSECONDS);
        } catch (TimeoutException | ExecutionException stillRunning) {
            long before = sampledAt;
            sampledAt = System.nanoTime();
            return new Sample(sampledAt - before, latencies.getIntervalHistogram(), bulkBytes.sumThenReset());
        }
    }

    /** Waits for the work in flight, so that it is checked too. */
    public void finish() throws IOException, InterruptedException {
        stopping = true;
        try {
            workers.awaitAdvanceInterruptibly(workers.arrive(), PATIENCE.toSeconds(), TimeUnit.SECONDS);
        } catch (TimeoutException e) {
            fail(new IOException("replies are still missing after " + Units.format(PATIENCE)));
        }
        if (failure.isDone()) {
            throw failure.join();
        }
    }

    private void call(int offset, int size, byte[] buffer) throws IOException {
        SlicStream stream = connection.openStream();
        Work request = () -> {
            write(stream, offset, size);
            stream.output().close();
        };
        // An echo stops reading while its reply is unread, so what might not fit a window needs a thread of its own.
        if (size <= 1024 || size <= stream.output().writableBytes()) {
            request.run();
        } else {
            start(request);
        }
        checkLength(stream, check(stream, offset, buffer, false), size);
    }

    private void write(SlicStream stream, long offset, int size) throws IOException {
        for (long done = 0; done < size; done += BLOCK) {
            stream.output().write(pattern, (int) ((offset + done) % PERIOD), (int) Math.min(BLOCK, size - done));
        }
    }

    /** Reads a reply to its end and returns its length. */
    private long check(SlicStream stream, int offset, byte[] buffer, boolean bulk) throws IOException {
        long total = 0;
        for (int count; (count = stream.input().read(buffer)) >= 0; total += count) {
            int from = (int) ((offset + total) % PERIOD);
            int wrong = Arrays.mismatch(buffer, 0, count, pattern, from, from + count);
            if (wrong >= 0) {
                throw new IOException("byte " + (total + wrong) + " came back changed; is that an echo server?");
            }
            if (bulk) {
                bulkBytes.add(count);
            }
        }
        return total;
    }

    private static void checkLength(SlicStream stream, long echoed, long sent) throws IOException {
        if (echoed != sent) {
            throw new IOException("sent " + sent + " bytes and got " + echoed + " back; is that an echo server?");
        }
        stream.close();
    }

    private void start(Work work) {
        workers.register();
        Thread.startVirtualThread(() -> {
            try {
                work.run();
            } catch (IOException e) {
                fail(e);
            } catch (RuntimeException | Error e) {
                fail(new IOException(e));
            } finally {
                workers.arriveAndDeregister();
            }
        });
    }

    private void fail(IOException cause) {
        if (failure.complete(cause)) {
            connection.abort();
        }
    }
}
