package io.slic.internal.protocol;

import io.slic.internal.wire.FrameEncoder;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decides what is sent next: control frames, then the most urgent streams, which take turns. */
final class Scheduler {
    /** A batch this large is not topped up with part of a turn, which the receiver would have to copy. */
    private static final int LARGE_BATCH = 4 * SendSide.TURN;

    private final ControlQueue control;
    private final Wakeups wakeups;

    /** As long as the least urgent level that has been used. */
    private final List<Chain<SendSide>> byUrgency = new ArrayList<>();

    private final List<SendSide> inTransportWrite = new ArrayList<>();

    /** Bit n is set while a stream of urgency n has a frame. */
    private int waitingUrgencies;

    private int waitingStreams;
    private int recentSenders = 1;

    Scheduler(ControlQueue control, Wakeups wakeups) {
        this.control = control;
        this.wakeups = wakeups;
    }

    boolean isEmpty() {
        return waitingUrgencies == 0;
    }

    int waitingStreams() {
        return waitingStreams;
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
            wakeups.transmittable();
        }
        while (byUrgency.size() <= sender.urgency()) {
            byUrgency.add(new Chain<>());
        }
        byUrgency.get(sender.urgency()).add(sender);
        waitingStreams++;
        waitingUrgencies |= 1 << sender.urgency();
    }

    void remove(SendSide sender) {
        if (!sender.linked) {
            return;
        }
        Chain<SendSide> waiting = byUrgency.get(sender.urgency());
        waiting.remove(sender);
        waitingStreams--;
        if (waiting.isEmpty()) {
            waitingUrgencies &= ~(1 << sender.urgency());
        }
    }

    /** Fills the buffer as far as there are frames, behind the control frames. Any of those that did not fit leave no room. */
    void fill(ByteBuffer target) {
        while (!isEmpty() && target.remaining() > FrameEncoder.MAX_DATA_HEADER) {
            SendSide sender = byUrgency
                    .get(Integer.numberOfTrailingZeros(waitingUrgencies))
                    .first();
            if (target.position() >= LARGE_BATCH
                    && sender.nextTurn() > target.remaining() - FrameEncoder.MAX_DATA_HEADER) {
                return;
            }
            remove(sender);
            if (!sender.isInTransportWrite()) {
                inTransportWrite.add(sender);
                recentSenders = inTransportWrite.size();
            }
            sender.emitFrame(target);
            if (sender.hasFrame()) {
                add(sender);
            }
            control.drainTo(target);
        }
    }

    /** The bytes of the last {@link #fill} were taken by the transport, or lost to the given cause. */
    void onTransportWriteDone(@Nullable Ending cause) {
        for (int i = 0; i < inTransportWrite.size(); i++) {
            inTransportWrite.get(i).onTransportWriteDone(cause);
        }
        inTransportWrite.clear();
    }
}
