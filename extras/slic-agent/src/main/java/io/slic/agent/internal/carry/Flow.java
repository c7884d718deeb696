package io.slic.agent.internal.carry;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger.Level;
import java.net.Socket;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** One direction of a relay. */
final class Flow {
    private static final int BUFFER_SIZE = 32 * 1024;

    enum End {
        SOURCE_ENDED,
        SOURCE_FAILED,
        SINK_FAILED
    }

    private final Socket source;
    private final Socket sink;
    private final ReentrantLock writing = new ReentrantLock();
    private volatile @Nullable IOException writeFailure;

    Flow(Socket source, Socket sink) {
        this.source = source;
        this.sink = sink;
    }

    /** Blocks until the end, and closes nothing. */
    End copy() {
        try {
            InputStream in = source.getInputStream();
            byte[] buffer = new byte[BUFFER_SIZE];
            for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                if (!write(buffer, count)) {
                    return End.SINK_FAILED;
                }
            }
            return End.SOURCE_ENDED;
        } catch (IOException failure) {
            StandardErrorLog.AGENT.log(Level.DEBUG, () -> "cannot read " + source, failure);
            return End.SOURCE_FAILED;
        }
    }

    /**
     * The kernel reports a reset once. If it has told a write, a read of the same socket sees a clean end. A write after
     * a clean end fails too, but as a broken pipe, and Java tells the two apart only in words.
     */
    boolean sinkWasReset() throws InterruptedException {
        if (writing.tryLock(1, SECONDS)) {
            writing.unlock();
        }
        IOException failure = writeFailure;
        return failure != null && String.valueOf(failure.getMessage()).contains("reset by peer");
    }

    private boolean write(byte[] buffer, int count) {
        writing.lock();
        try {
            sink.getOutputStream().write(buffer, 0, count);
            return true;
        } catch (IOException failure) {
            writeFailure = failure;
            StandardErrorLog.AGENT.log(Level.DEBUG, () -> "cannot write to " + sink, failure);
            return false;
        } finally {
            writing.unlock();
        }
    }
}
