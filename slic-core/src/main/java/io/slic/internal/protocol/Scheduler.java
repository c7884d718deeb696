package io.slic.internal.protocol;

import io.slic.internal.wire.FrameEncoder;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.SequencedSet;
import org.jspecify.annotations.Nullable;

/** Decides what is sent next: control frames, then the most urgent streams, which take turns. */
final class Scheduler {
    private final Engine engine;
    private final List<SequencedSet<Stream>> byUrgency = new ArrayList<>();
    private final List<Stream> inTransportWrite = new ArrayList<>();

    /** Bit n is set while a stream of urgency n has a frame. */
    private int waitingUrgencies;

    Scheduler(Engine engine) {
        this.engine = engine;
    }

    boolean isEmpty() {
        return waitingUrgencies == 0;
    }

    /** A stream that waits already keeps its place. */
    void add(Stream stream) {
        if (isEmpty()) {
            engine.wakeups.transmittable();
        }
        waitingAt(stream.urgency()).add(stream);
        waitingUrgencies |= 1 << stream.urgency();
    }

    void remove(Stream stream) {
        SequencedSet<Stream> waiting = waitingAt(stream.urgency());
        waiting.remove(stream);
        if (waiting.isEmpty()) {
            waitingUrgencies &= ~(1 << stream.urgency());
        }
    }

    /** Fills the buffer as far as there are frames. Control frames that do not fit leave no room for data. */
    void fill(ByteBuffer target) {
        engine.control.drainTo(target);
        while (!isEmpty() && target.remaining() > FrameEncoder.MAX_DATA_HEADER) {
            Stream stream =
                    waitingAt(Integer.numberOfTrailingZeros(waitingUrgencies)).getFirst();
            remove(stream);
            stream.output().emitFrame(target);
            inTransportWrite.add(stream);
            if (stream.output().hasFrame()) {
                add(stream);
            }
            engine.control.drainTo(target);
        }
    }

    /** The bytes of the last {@link #fill} were taken by the transport, or lost to the given cause. */
    void onTransportWriteDone(@Nullable Failure cause) {
        for (Stream stream : inTransportWrite) {
            stream.output().onTransportWriteDone(cause);
        }
        inTransportWrite.clear();
    }

    private SequencedSet<Stream> waitingAt(int urgency) {
        while (byUrgency.size() <= urgency) {
            byUrgency.add(new LinkedHashSet<>());
        }
        return byUrgency.get(urgency);
    }
}
