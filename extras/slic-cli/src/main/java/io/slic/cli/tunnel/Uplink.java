package io.slic.cli.tunnel;

import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.cli.console.Logging;
import io.slic.internal.support.Waiting;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * A relay's way into its stream. A program's first bytes travel with the request, which saves a round trip. They are kept
 * until the peer has answered, so that they can follow the request to another link. One thread writes, and any may call
 * the rest.
 */
final class Uplink {
    /** A program that sends more waits for the answer. */
    private static final int MOST_KEPT = 64 * 1024;

    /** No lock, since a replay takes it on one thread and gives it back on another. */
    private final Semaphore turn = new Semaphore(1);

    private final CountDownLatch settled = new CountDownLatch(1);
    private volatile SlicStream stream;
    private volatile @Nullable ByteArrayOutputStream kept = new ByteArrayOutputStream(0);
    private volatile boolean aborted;
    private boolean ended;

    Uplink(SlicStream stream) {
        this.stream = stream;
    }

    SlicStream stream() {
        return stream;
    }

    /** Blocks as a stream's write does. Before the answer, a failure is left for the answer's reader to find. */
    void write(ByteBuffer bytes) throws IOException {
        ByteArrayOutputStream copy = kept;
        if (copy != null && copy.size() + bytes.remaining() > MOST_KEPT) {
            try {
                settled.await();
            } catch (InterruptedException interrupt) {
                throw Waiting.interrupted("the answer");
            }
        }
        turn.acquireUninterruptibly();
        copy = kept;
        try {
            if (copy != null) {
                byte[] first = new byte[bytes.remaining()];
                bytes.get(bytes.position(), first);
                copy.writeBytes(first);
            }
            stream.output().write(bytes);
        } catch (SlicException failure) {
            if (copy == null) {
                throw failure;
            }
        } finally {
            turn.release();
        }
    }

    void end() throws IOException {
        turn.acquireUninterruptibly();
        try {
            ended = true;
            stream.output().close();
        } finally {
            turn.release();
        }
    }

    /** Leaves a stream that has failed unanswered. The replay may wait for the peer, which must be read meanwhile. */
    void moveTo(SlicStream next) {
        turn.acquireUninterruptibly();
        stream = next;
        ByteArrayOutputStream copy = kept;
        if (aborted || copy == null) {
            next.abort();
            turn.release();
            return;
        }
        Thread.startVirtualThread(() -> {
            try {
                next.output().write(copy.toByteArray());
                if (ended) {
                    next.output().close();
                }
            } catch (IOException failure) {
                Logging.LOG.log(Level.TRACE, () -> "stopped sending on " + next);
            } finally {
                turn.release();
            }
        });
    }

    /** The stream will not change any more. */
    void settle() {
        kept = null;
        settled.countDown();
    }

    void abort() {
        aborted = true;
        settle();
        stream.abort();
    }
}
