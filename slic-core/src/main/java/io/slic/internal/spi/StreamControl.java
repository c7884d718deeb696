package io.slic.internal.spi;

import io.slic.internal.support.Deadline;
import io.slic.internal.support.Slice;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * What the library's other modules ask of a stream, and users do not. Any thread may call, and only {@link #write}
 * waits for the peer. An action runs on whichever thread brings its occasion about, so it must not block.
 */
public interface StreamControl {
    /** By the thread that reads: holds all later reads to one deadline, which spares each a look at the clock. */
    void setReadDeadline(Deadline deadline);

    /** Blocks as a write does. The parts' positions advance, and small ones leave in one frame with the end. */
    void write(List<Slice> parts, boolean last, Deadline deadline) throws IOException;

    /** Writes as much of the parts as there is room for, and returns whether that was all. It never waits. */
    boolean tryToWrite(List<Slice> parts, boolean last) throws IOException;

    /** Reads bytes that have arrived, with no copy, or gives null if there are none. The caller must release the slice. */
    @Nullable
    Slice tryToTake(int limit);

    /** Returns whether a read would not block. If it would, the action is run once that may have changed. */
    boolean isReadableElse(Runnable action);

    /** Runs the action once a write may take more, or would fail. */
    void whenWritable(Runnable action);

    /** Tells what {@link io.slic.SlicStream#whenCancelled} does, to one listener and with no thread. */
    void whenCutShort(Runnable action);

    /** Lets reads give what arrived before the peer's abort, and fail after that, as a socket's do after a reset. */
    void keepLastWords();

    /** The handler that this stream was given to. */
    Serving serving();

    /** A handler's hold on its stream. */
    interface Serving {
        /** Lets the work go on after the handler has returned, until as many calls of {@link #release}. */
        void retain();

        /** The last release closes the stream. */
        void release();

        /** Tells one listener that the handlers are being interrupted. */
        void whenStopped(Runnable action);

        /** The application's executor for its handlers, if it has set one. */
        @Nullable
        Executor executor();
    }
}
