package io.slic.internal.io;

import static java.util.Objects.requireNonNull;

import io.slic.internal.protocol.Engine;
import io.slic.internal.spi.Link;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Moves bytes from the link into the engine. One thread at a time may use it, and it never waits for a stream. */
final class FrameReader {
    private static final int QUIET_SIZE = 4 * 1024;

    private enum Stage {
        EMPTY,
        READ,
        AT_END,
        OVER
    }

    final DeferredWakeups wakeups;
    private final Driver driver;
    private final GuardedEngine guard;
    private final Link link;
    private final @Nullable FrameTrace trace;

    /** A link that blocks keeps its buffer while it waits, so when there is little traffic it gets this one. */
    private final @Nullable PooledBuffer quietBuffer;

    private Stage stage = Stage.EMPTY;
    private @Nullable PooledBuffer buffer;
    private int expected;
    private int latestCount;
    private int streamsServed;

    FrameReader(Driver driver, Link link) {
        this.driver = driver;
        this.guard = driver.guard;
        this.wakeups = new DeferredWakeups(driver, link);
        this.link = link;
        this.trace = FrameTrace.ifEnabled(guard, "received");
        this.quietBuffer = link.channel().isPresent() ? null : PooledBuffer.unpooled(QUIET_SIZE);
    }

    /** Whether nothing more will be read. */
    boolean isOver() {
        return stage == Stage.OVER;
    }

    /** Whether a step has work that no readiness of the channel will tell of. */
    boolean isUnderWay() {
        return isHolding() || (stage == Stage.EMPTY && link.hasBufferedInput());
    }

    private boolean isHolding() {
        return stage == Stage.READ || stage == Stage.AT_END;
    }

    /** How many bytes the latest read gave. */
    int latestCount() {
        return latestCount;
    }

    /** About how many streams the latest bytes concerned. */
    int streamsServed() {
        return streamsServed;
    }

    /** Reads once. A failure gives the link up. */
    Progress step() {
        try {
            if (stage == Stage.EMPTY) {
                read();
            }
            return isHolding() ? deliver() : Progress.NONE;
        } catch (IOException | RuntimeException | Error failure) {
            fail(failure);
            return Progress.NONE;
        }
    }

    /** Gives the buffer back, unless bytes are in it. */
    void trim() {
        if (buffer != null && stage != Stage.READ) {
            buffer.release();
            buffer = null;
        }
    }

    private void read() throws IOException {
        PooledBuffer target = nextBuffer();
        int count = link.read(target.bytes().clear());
        latestCount = count;
        // One short read in a busy spell, such as a window update, should not shrink the next.
        expected = Math.max(count, expected / 16);
        target.bytes().flip();
        if (count != 0) {
            stage = count > 0 ? Stage.READ : Stage.AT_END;
        }
        if (trace != null) {
            trace.log(target.bytes());
        }
    }

    private void fail(Throwable failure) {
        if (stage != Stage.OVER) {
            wakeups.fail(failure, 0);
        }
        stage = Stage.OVER;
        trim();
    }

    private PooledBuffer nextBuffer() {
        if (quietBuffer != null && 2 * expected <= QUIET_SIZE) {
            trim();
            quietBuffer.share();
            buffer = quietBuffer;
        } else if (buffer == null || buffer.equals(quietBuffer)) {
            trim();
            buffer = link.prefersDirectBuffers()
                    ? BufferPool.direct(BufferPool.LARGE)
                    : BufferPool.heap(BufferPool.LARGE);
        }
        return buffer;
    }

    private Progress deliver() {
        if (!guard.lockUnlessThatParksVirtualThread()) {
            return Progress.LOCK_HELD;
        }
        try {
            Engine engine = guard.engine;
            if (stage == Stage.AT_END || driver.isDismissed()) {
                if (!driver.isDismissed()) {
                    engine.onLinkEnded(null, guard.now());
                }
                stage = Stage.OVER;
                return Progress.NONE;
            }
            PooledBuffer bytes = requireNonNull(buffer);
            long streamsBefore = engine.counters().totalStreams;
            engine.receive(bytes, guard.now());
            int newStreams = (int) (engine.counters().totalStreams - streamsBefore);
            streamsServed = Math.max(guard.waits.dueCount(), newStreams);
            stage = engine.isEnded() ? Stage.OVER : Stage.EMPTY;
            if (bytes.isShared()) {
                trim();
            }
            return Progress.SOME;
        } finally {
            wakeups.unlock();
        }
    }
}
