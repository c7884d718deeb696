package io.slic.internal.blocking;

import static java.util.Objects.requireNonNull;

import io.slic.internal.io.GuardedEngine;
import io.slic.internal.io.StreamListener;
import io.slic.internal.io.WaitList;
import io.slic.internal.io.Waiter;
import io.slic.internal.protocol.Ending;
import io.slic.internal.protocol.Engine;
import io.slic.internal.protocol.ReceiveSide;
import io.slic.internal.protocol.SendSide;
import io.slic.internal.protocol.Stream;
import io.slic.internal.spi.StreamControl;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Slice;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The calls on one stream, each under its connection's lock, with the waiting that they need. Any thread may call. */
public final class BlockingStream implements StreamControl, StreamListener {
    public static final int END = -1;

    private final GuardedEngine guard;
    private final Stream stream;
    private @Nullable WaitList readers;
    private @Nullable WaitList writers;
    private @Nullable StreamWatch watch;

    private @Nullable Runnable cutShortListener;
    private boolean closedHere;

    /** Set before a handler gets the stream. */
    @Nullable
    Serving serving;

    /** Whether a {@link Write} has the turn. */
    boolean isBeingWritten;

    private Deadline readDeadline = Deadline.never();

    /** Lets the read after the last byte go without the lock. Any later change to the stream clears it. */
    private volatile boolean atEnd;

    /** Called under the lock. */
    BlockingStream(GuardedEngine guard, Stream stream) {
        this.guard = guard;
        this.stream = stream;
        stream.attach(this);
    }

    public boolean hasInput() {
        return stream.hasInput();
    }

    public boolean hasOutput() {
        return stream.hasOutput();
    }

    /** Asks one question. */
    public <T> T get(Function<Stream, T> question) {
        guard.lock();
        try {
            return question.apply(stream);
        } finally {
            guard.unlock();
        }
    }

    /** Makes one change that needs no wait. */
    public void change(Consumer<Stream> change) {
        guard.lock();
        try {
            change.accept(stream);
        } finally {
            guard.unlock();
        }
    }

    @Override
    public void setReadDeadline(Deadline deadline) {
        readDeadline = deadline;
    }

    @Override
    public Serving serving() {
        return requireNonNull(serving, "no handler has this stream");
    }

    @Override
    public boolean isReadableElse(Runnable action) {
        if (atEnd) {
            return true;
        }
        guard.lock();
        try {
            ReceiveSide side = stream.input();
            if (side.available() > 0 || side.lastReceived() || side.failure() != null) {
                return true;
            }
            guard.waits.withdrawActions(readers());
            side.onApplicationWaits();
            guard.enlist(Waiter.running(action), readers(), Engine.NEVER);
            guard.offerToSend();
            return false;
        } finally {
            guard.unlock();
        }
    }

    @Override
    public void whenWritable(Runnable action) {
        SendSide side = stream.output();
        guard.when(
                guard.get(this::writers),
                () -> {
                    side.askForCredit();
                    return side.room() > 0 || side.failure() != null || side.finishRequested();
                },
                action);
    }

    @Override
    public void keepLastWords() {
        guard.run(stream.input()::keepLastWords);
    }

    @Override
    public void whenCutShort(Runnable action) {
        guard.lock();
        try {
            cutShortListener = action;
            tellIfCutShort();
        } finally {
            guard.unlock();
        }
    }

    /** Blocks for at least one byte, and returns how many it moved, or {@link #END}. */
    public int read(ByteBuffer target, long timeoutNanos) throws IOException {
        if (!target.hasRemaining()) {
            return 0;
        }
        if (atEnd) {
            return END;
        }
        guard.lock();
        try {
            if (!awaitData(timeoutNanos)) {
                return END;
            }
            ReceiveSide side = stream.input();
            long now = guard.now();
            int count = side.read(target, now);
            noticeEnd(now);
            return count;
        } finally {
            guard.unlock();
        }
    }

    @Override
    public @Nullable Slice tryToTake(int limit) {
        guard.lock();
        try {
            if (stream.input().available() == 0) {
                return null;
            }
            long now = guard.now();
            Slice taken = stream.input().take(limit, now);
            noticeEnd(now);
            return taken;
        } finally {
            guard.unlock();
        }
    }

    /** Blocks as a read does, and returns how many bytes there are, or {@link #END}. */
    public int awaitAvailable(long timeoutNanos) throws IOException {
        if (atEnd) {
            return END;
        }
        guard.lock();
        try {
            return awaitData(timeoutNanos) ? stream.input().available() : END;
        } finally {
            guard.unlock();
        }
    }

    public int available() throws IOException {
        guard.lock();
        try {
            checkReadable();
            if (stream.input().available() == 0) {
                stream.input().onApplicationWaits();
            }
            return stream.input().available();
        } finally {
            guard.unlock();
        }
    }

    /** Blocks until every byte is sent or queued. */
    public void write(ByteBuffer source, long timeoutNanos) throws IOException {
        new Write(guard, this, stream, List.of(Slice.of(source)), false).run(true, guard.deadlineAfter(timeoutNanos));
    }

    @Override
    public void write(List<Slice> parts, boolean last, Deadline deadline) throws IOException {
        new Write(guard, this, stream, parts, last).run(true, guard.timeOf(deadline));
    }

    @Override
    public boolean tryToWrite(List<Slice> parts, boolean last) throws IOException {
        return new Write(guard, this, stream, parts, last).run(false, Engine.NEVER);
    }

    public void flush(long timeoutNanos) throws IOException {
        guard.lock();
        try {
            long deadline = guard.deadlineAfter(timeoutNanos);
            SendSide side = stream.output();
            side.announce();
            while (side.isFlushing()) {
                guard.await(writers(), deadline, "the transport to take the bytes");
            }
            Ending failure = side.failure();
            if (failure != null && (side.droppedBytes() || (!side.lastSent() && isLoss(failure)))) {
                throw guard.exceptionFor(side.report());
            }
        } finally {
            guard.unlock();
        }
    }

    /** Ends the output cleanly. */
    public void finish() throws IOException {
        guard.lock();
        try {
            finishUnderLock();
        } finally {
            guard.unlock();
        }
    }

    public void close() {
        guard.lock();
        try {
            closeUnderLock();
        } finally {
            guard.unlock();
        }
    }

    public void abort(long code) {
        guard.lock();
        try {
            abortUnderLock(code);
        } finally {
            guard.unlock();
        }
    }

    public boolean wasClosedHere() {
        return guard.get(() -> closedHere);
    }

    /** Gives the stream's one watch, which is made on the first call. */
    public StreamWatch watch(Supplier<StreamWatch> first) {
        guard.lock();
        try {
            if (watch == null) {
                watch = first.get();
                watch.update(stream, guard.waits);
            }
            return watch;
        } finally {
            guard.unlock();
        }
    }

    @Override
    public String toString() {
        return get(each -> each.hasId() ? "stream " + each.id() : "a new stream");
    }

    void abortUnderLock(long code) {
        closedHere = true;
        stream.abort(code);
    }

    void closeUnderLock() {
        closedHere = true;
        stream.close();
        guard.offerToSend();
    }

    @Override
    public void onReadable() {
        if (atEnd) {
            atEnd = false;
        }
        guard.waits.endAll(readers);
    }

    @Override
    public void onWritable() {
        guard.waits.endAll(writers);
    }

    @Override
    public void onChanged() {
        tellIfCutShort();
        if (watch != null) {
            watch.update(stream, guard.waits);
        }
    }

    void finishUnderLock() throws IOException {
        SendSide side = stream.output();
        if (side.finishRequested()) {
            return;
        }
        side.finish();
        Ending failure = side.failure();
        if (failure != null && isLoss(failure)) {
            throw guard.exceptionFor(side.report());
        }
        guard.offerToSend();
    }

    /** Returns true when there is a byte to read, and false at the clean end. */
    private boolean awaitData(long timeoutNanos) throws IOException {
        ReceiveSide side = stream.input();
        if (side.available() > 0) {
            return true;
        }
        long deadline = Math.min(guard.deadlineAfter(timeoutNanos), guard.timeOf(readDeadline));
        while (side.available() == 0) {
            checkReadable();
            if (side.lastReceived()) {
                return false;
            }
            side.onApplicationWaits();
            guard.await(readers(), deadline, "data");
        }
        return true;
    }

    private void noticeEnd(long now) {
        ReceiveSide side = stream.input();
        if (side.lastReceived() && side.available() == 0 && side.failure() == null) {
            atEnd = true;
            // StreamReadsClosed frees no slot before the reply has ended, so it may as well leave with that.
            if (!stream.isClosed()) {
                guard.deferOutput(now);
            }
        }
    }

    private void checkReadable() throws IOException {
        if (stream.input().failure() != null) {
            throw guard.exceptionFor(stream.input().report());
        }
    }

    /** Called under the lock. */
    WaitList writers() {
        if (writers == null) {
            writers = new WaitList();
        }
        return writers;
    }

    /** Whether the direction ended although neither application chose that. */
    private static boolean isLoss(Ending failure) {
        return !failure.isOwnDoing() && failure.kind() != Ending.Kind.STREAM_STOPPED;
    }

    private WaitList readers() {
        if (readers == null) {
            readers = new WaitList();
        }
        return readers;
    }

    private void tellIfCutShort() {
        if (cutShortListener != null && stream.firstFailure() != null) {
            guard.waits.afterUnlocking(cutShortListener);
            cutShortListener = null;
        }
    }
}
