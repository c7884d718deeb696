package io.slic.bench;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** What both ends together allocate for a call and for 64 KiB of bulk data: read {@code gc.alloc.rate.norm}. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 4, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(1)
public class AllocationBenchmark {
    private final byte[] request = Request.CALL.encode(0);
    private final byte[] reply = new byte[Request.SIZE];
    private final Flow flow = Flow.create(Request.UPLOAD);
    private final SlicConnection connection;
    private final SlicStream upload;

    /** Connects over loopback. */
    public AllocationBenchmark() {
        try {
            var slic = new SlicContender(Setup.PLAIN);
            connection = slic.dial(slic.listen());
            upload = connection.openStream();
            upload.output().write(flow.request());
            bulkChunk(); // a flow may not end empty
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * Makes a 64-byte call on a new stream.
     *
     * @throws IOException if it fails
     */
    @Benchmark
    public void call() throws IOException {
        Tasks.check(Arrays.equals(request, SlicContender.call(connection, request, reply)), "a reply is wrong");
    }

    /**
     * Writes 64 KiB, which the server reads.
     *
     * @throws IOException if the write fails
     */
    @Benchmark
    public final void bulkChunk() throws IOException {
        if (flow.takeChunk()) {
            upload.output().write(Flow.CHUNK);
        }
    }

    /** Checks that every chunk arrived. */
    @TearDown
    public void finish() {
        upload.close();
        flow.await();
        Tasks.finish();
        connection.abort();
    }
}
