package io.slic.internal.protocol;

import io.slic.internal.wire.FrameEncoder;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Decides what is sent next: control frames, then the most urgent streams, which take turns. */
final class Scheduler {
    private final Engine engine;
    private final List<Chain<SendSide>> byUrgency = IntStream.range(0, Stream.URGENCIES)
            .mapToObj(urgency -> new Chain<SendSide>())
            .toList();
    private final List<SendSide> inTransportWrite = new ArrayList<>();

    /** Bit n is set while a stream of urgency n has a frame. */
    private int waitingUrgencies;

    private int recentSenders = 1;

    Scheduler(Engine engine) {
        this.engine = engine;
    }

    boolean isEmpty() {
        return waitingUrgencies == 0;
    }

    /** How many streams had data in the latest batch that had any. */
    int recentSenders() {
        return recentSenders;
    }

    /** A stream that waits already keeps its place. */
    void add(SendSide sender) {
        if (sender.linked) {
            return;
        }
        if (isEmpty()) {
            engine.wakeups.transmittable();
        }
        byUrgency.get(sender.urgency()).add(sender);
        waitingUrgencies |= 1 << sender.urgency();
    }

    void remove(SendSide sender) {
        Chain<SendSide> waiting = byUrgency.get(sender.urgency());
        waiting.remove(sender);
        if (waiting.isEmpty()) {
            waitingUrgencies &= ~(1 << sender.urgency());
        }
    }

    /** Fills the buffer as far as there are frames. Control frames that do not fit leave no room for data. */
    void fill(ByteBuffer target) {
        engine.control.drainTo(target);
        while (!isEmpty() && target.remaining() > FrameEncoder.MAX_DATA_HEADER) {
            SendSide sender = byUrgency
                    .get(Integer.numberOfTrailingZeros(waitingUrgencies))
                    .first();
            remove(sender);
            if (!sender.isInTransportWrite()) {
                inTransportWrite.add(sender);
                recentSenders = inTransportWrite.size();
            }
            sender.emitFrame(target);
            if (sender.hasFrame()) {
                add(sender);
            }
            engine.control.drainTo(target);
        }
    }

    /** The bytes of the last {@link #fill} were taken by the transport, or lost to the given cause. */
    void onTransportWriteDone(@Nullable Failure cause) {
        for (SendSide sender : inTransportWrite) {
            sender.onTransportWriteDone(cause);
        }
        inTransportWrite.clear();
    }
}
