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

    /** Only the levels that have been used have a chain. */
    private final List<@Nullable Chain<SendSide>> byUrgency = new ArrayList<>(0);

    private final List<SendSide> inTransportWrite = new ArrayList<>(0);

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
        level(sender.urgency()).add(sender);
        waitingStreams++;
        waitingUrgencies |= 1 << sender.urgency();
    }

    void remove(SendSide sender) {
        if (!sender.linked) {
            return;
        }
        Chain<SendSide> waiting = level(sender.urgency());
        waiting.remove(sender);
        waitingStreams--;
        if (waiting.isEmpty()) {
            waitingUrgencies &= ~(1 << sender.urgency());
        }
    }

    /** Fills the buffer as far as there are frames, behind the control frames. Any of those that did not fit leave no room. */
    void fill(ByteBuffer target, @Nullable Gather gather) {
        while (!isEmpty() && target.remaining() > FrameEncoder.MAX_DATA_HEADER) {
            SendSide sender =
                    level(Integer.numberOfTrailingZeros(waitingUrgencies)).first();
            if (target.position() >= LARGE_BATCH
                    && sender.nextTurn() > target.remaining() - FrameEncoder.MAX_DATA_HEADER) {
                return;
            }
            remove(sender);
            if (!sender.isInTransportWrite()) {
                inTransportWrite.add(sender);
                recentSenders = inTransportWrite.size();
            }
            sender.emitFrame(target, gather);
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

    private Chain<SendSide> level(int urgency) {
        while (byUrgency.size() <= urgency) {
            byUrgency.add(null);
        }
        Chain<SendSide> level = byUrgency.get(urgency);
        if (level == null) {
            level = new Chain<>();
            byUrgency.set(urgency, level);
        }
        return level;
    }
}
