package io.slic.internal.protocol;

import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.ProtocolViolation;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Which streams exist, their IDs and their slots. A slot is freed in {@link #release} and nowhere else. */
final class StreamTable {
    private static final int SERVER_BIT = 1;
    private static final int UNIDIRECTIONAL_BIT = 2;
    private static final int ID_STEP = 4;

    /** The streams of one opener and one kind. */
    private static final class Series {
        long nextId;
        long firstRefusedId = Long.MAX_VALUE;
        int slotsHeld;

        Series(long firstId) {
            nextId = firstId;
        }
    }

    /** What becomes of the peer's new streams. */
    enum Admission {
        ALL,
        /** For a close: a one-way stream asks nothing of this side, so it is kept for as long as frames are read. */
        ONE_WAY,
        NONE
    }

    private final Settings settings;
    private final Sending sending;
    private final Receiving receiving;
    private final Handshake handshake;
    private final Counters counters;
    private final Wakeups wakeups;
    private final Cancellations cancellations;
    private final StreamIndex byId = new StreamIndex();
    private final Series[] series = {new Series(0), new Series(1), new Series(2), new Series(3)};
    private final Chain<Stream> withoutId = new Chain<>();
    private final Chain<Stream> acceptQueue = new Chain<>();
    private Admission admission = Admission.ALL;
    private @Nullable Ending closeSent;
    private boolean anyAccepted;
    private @Nullable Ending peerGoingAway;

    StreamTable(Settings settings, Sending sending, Receiving receiving) {
        this.settings = settings;
        this.sending = sending;
        this.receiving = receiving;
        this.handshake = sending.handshake();
        this.counters = sending.counters();
        this.wakeups = sending.wakeups();
        this.cancellations =
                new Cancellations(settings.closeTimeout(), handshake, () -> freeSlots(false) == 0, wakeups);
    }

    Sending sending() {
        return sending;
    }

    Receiving receiving() {
        return receiving;
    }

    Cancellations cancellations() {
        return cancellations;
    }

    /** Starts every series further on, to reach IDs that would take too long to count up to. */
    void skipIds(long count) {
        for (Series each : series) {
            each.nextId += count * ID_STEP;
        }
    }

    int freeSlots(boolean unidirectional) {
        return peerLimit(unidirectional) - series(true, unidirectional).slotsHeld;
    }

    int peerLimit(boolean unidirectional) {
        return handshake.streamLimit(true, unidirectional);
    }

    long nextPeerId(boolean unidirectional) {
        return series(false, unidirectional).nextId;
    }

    /** Why the peer would take no such stream however long we waited, or null. */
    @Nullable
    Ending peerRefusal(boolean unidirectional) {
        if (peerLimit(unidirectional) == 0) {
            String kind = unidirectional ? "unidirectional" : "bidirectional";
            return Ending.remote(Ending.Kind.STREAM_REFUSED, "the peer allows no " + kind + " streams");
        }
        return peerGoingAway;
    }

    boolean isPeerGoingAway() {
        return peerGoingAway != null;
    }

    Stream open(boolean unidirectional) {
        Stream stream = create(true, unidirectional);
        withoutId.add(stream);
        cancellations.onSlotsChanged();
        return stream;
    }

    void assignId(Stream stream) {
        withoutId.remove(stream);
        enter(stream);
    }

    boolean withdraw(long id) {
        Stream stream = byId.get(id);
        boolean held = stream != null && stream.output().state() == SendSide.State.WAIT_FOR_PEER_READS_CLOSED;
        if (stream != null && held) {
            stream.output().withdraw(Ending.ABORTED);
        }
        return held;
    }

    void onCancelled(Stream call) {
        cancellations.add(call);
    }

    void forgetCancellation(Stream stream) {
        if (stream.isLocal() && stream.hasId()) {
            cancellations.remove(stream);
        }
    }

    /** The ID that our next bidirectional stream gets with its first frame. */
    long nextCallId() {
        return series(true, false).nextId;
    }

    boolean hasUnaccepted() {
        return !acceptQueue.isEmpty();
    }

    boolean anyAccepted() {
        return anyAccepted;
    }

    Stream accept() {
        Stream stream = acceptQueue.first();
        acceptQueue.remove(stream);
        anyAccepted = true;
        stream.input().onAccepted();
        return stream;
    }

    /** A copy of the streams that wait to be accepted, oldest first. */
    List<Stream> unaccepted() {
        List<Stream> waiting = new ArrayList<>();
        acceptQueue.copyTo(waiting);
        return waiting;
    }

    void discardUnaccepted() {
        while (hasUnaccepted()) {
            Stream stream = acceptQueue.first();
            acceptQueue.remove(stream);
            stream.input().stop(Ending.ABORTED);
        }
    }

    /** Both directions are closed, so the slot is free. Any frame that says so is queued already, ahead of all data. */
    void release(Stream stream) {
        seriesOf(stream).slotsHeld--;
        counters.openStreams--;
        if (stream.hasId()) {
            byId.remove(stream);
            forgetCancellation(stream);
        } else {
            withoutId.remove(stream);
        }
        sending.delivery().onProgress(stream);
        if (admission == Admission.NONE && counters.openStreams == 0) {
            wakeups.transmittable();
        }
        if (stream.isLocal()) {
            if (!stream.isUnidirectional()) {
                cancellations.onSlotFreed();
            }
            wakeups.slotFreed(stream.isUnidirectional());
        } else if (!stream.input().isAccepted() && stream.input().failure() != null) {
            acceptQueue.remove(stream);
        }
    }

    /** A copy, so that the streams can be closed while it is walked. */
    List<Stream> all() {
        List<Stream> all = new ArrayList<>();
        withoutId.copyTo(all);
        byId.copyTo(all);
        return all;
    }

    /** The stream of a data frame, new if this is its first, or null if the frame is to be dropped. */
    @Nullable
    Stream forData(FrameType type, long id, int length) throws ProtocolViolation {
        Series own = series[(int) (id % ID_STEP)];
        if (!isLocal(id) && id >= own.nextId) {
            return id >= own.firstRefusedId ? null : takeIn(own, id, length == 0);
        }
        if (length == 0 && type == FrameType.STREAM) {
            throw new ProtocolViolation("an empty Stream frame on stream " + id);
        }
        return find(id, type, true);
    }

    /** The stream of a frame from the peer as its writer or its reader, or null if the frame is to be dropped. */
    @Nullable
    Stream find(long id, FrameType type, boolean fromWriter) throws ProtocolViolation {
        Series own = series[(int) (id % ID_STEP)];
        if (isUnidirectional(id) && fromWriter == isLocal(id)) {
            throw new ProtocolViolation(type + " for a direction that one-way stream " + id + " lacks");
        }
        if (id >= own.nextId && id < own.firstRefusedId) {
            throw new ProtocolViolation(type + " for stream " + id + ", which was never opened");
        }
        return byId.get(id);
    }

    /** A drain says at once that it takes no streams. A close is mostly over before that matters, so it waits. */
    void restrict(Admission next) {
        if (next.compareTo(admission) <= 0) {
            return;
        }
        admission = next;
        if (next == Admission.NONE && handshake.agreed(Extension.GO_AWAY)) {
            goAway();
        } else if (next == Admission.NONE && !handshake.keepsWholeStreams()) {
            // The peer would take StreamReadsClosed for proof of delivery, so one-way streams get no answer at all.
            dropNew(series(false, true));
        }
    }

    /** The peer cannot be told of a refusal any more, so streams that cross the Close are kept. */
    void onCloseSent(Ending why) {
        closeSent = why;
    }

    private void goAway() {
        sending.control().add(new Frame.GoAway(dropNew(series(false, false)), dropNew(series(false, true))));
    }

    /** From here on the new streams of the series are dropped unseen. Returns the ID of the first. */
    private static long dropNew(Series refused) {
        refused.firstRefusedId = refused.nextId;
        return refused.nextId;
    }

    void onGoAway(Frame.GoAway frame) throws ProtocolViolation {
        if (peerGoingAway != null) {
            throw new ProtocolViolation("a second GoAway");
        }
        if (!isLocal(frame.bidirectionalId())
                || !isLocal(frame.unidirectionalId())
                || isUnidirectional(frame.bidirectionalId())
                || !isUnidirectional(frame.unidirectionalId())) {
            throw new ProtocolViolation("GoAway names an ID of the wrong series");
        }
        Ending refused = Ending.remote(Ending.Kind.STREAM_REFUSED, "the peer is shutting down")
                .asNeverProcessed();
        peerGoingAway = refused;
        for (Stream stream : all()) {
            long firstRefused = stream.isUnidirectional() ? frame.unidirectionalId() : frame.bidirectionalId();
            if (stream.isLocal() && (!stream.hasId() || stream.id() >= firstRefused)) {
                stream.fail(refused);
            }
        }
        wakeups.connectionChanged();
    }

    void onRefused(long id) throws ProtocolViolation {
        if (!isLocal(id)) {
            throw new ProtocolViolation("StreamRefused for stream " + id + ", which its sender opened");
        }
        Stream stream = find(id, FrameType.REFUSED, false);
        if (stream != null) {
            stream.fail(Ending.remote(Ending.Kind.STREAM_REFUSED, "the peer is short of memory")
                    .asNeverProcessed());
        }
    }

    private @Nullable Stream takeIn(Series own, long id, boolean empty) throws ProtocolViolation {
        boolean unidirectional = isUnidirectional(id);
        int limit = handshake.streamLimit(false, unidirectional);
        if (id != own.nextId) {
            throw new ProtocolViolation("stream ID " + id + " is out of order: the next is " + own.nextId);
        }
        if (empty && !handshake.agreed(Extension.EMPTY_OPEN) && !handshake.hasConnectionCredit()) {
            throw new ProtocolViolation("an empty first frame on stream " + id);
        }
        if (own.slotsHeld >= limit) {
            throw new ProtocolViolation("stream " + id + " is above the limit of " + limit + " open streams");
        }
        boolean refused = admission != Admission.ALL && !unidirectional && closeSent == null;
        if (refused && handshake.agreed(Extension.GO_AWAY)) {
            goAway();
            return null;
        }
        if (closeSent == null && !refused && mustRefuseForMemory()) {
            own.nextId += ID_STEP;
            sending.control().add(new Frame.StreamRefused(id));
            return null;
        }
        Stream stream = create(false, unidirectional);
        enter(stream);
        if (closeSent != null) {
            stream.output().fail(closeSent);
        }
        if (refused) {
            stream.abort(Frame.NO_CODE);
        } else {
            acceptQueue.add(stream);
            wakeups.acceptable();
        }
        return stream;
    }

    /** Credit bounds the data of a peer that has the connection's, but not how many streams all such peers open. */
    private boolean mustRefuseForMemory() {
        return settings.shedsLoad()
                && handshake.hasConnectionCredit()
                && sending.heap().isOverdrawn(HeapShare.Use.ADMISSION);
    }

    private void enter(Stream stream) {
        Series own = seriesOf(stream);
        stream.setId(own.nextId);
        own.nextId += ID_STEP;
        byId.add(stream);
    }

    private Stream create(boolean local, boolean unidirectional) {
        counters.totalStreams++;
        counters.openStreams++;
        counters.peakOpenStreams = Math.max(counters.peakOpenStreams, counters.openStreams);
        series(local, unidirectional).slotsHeld++;
        return new Stream(this, local, unidirectional);
    }

    private Series seriesOf(Stream stream) {
        return series(stream.isLocal(), stream.isUnidirectional());
    }

    private Series series(boolean local, boolean unidirectional) {
        return series[(local == settings.client() ? 0 : SERVER_BIT) | (unidirectional ? UNIDIRECTIONAL_BIT : 0)];
    }

    private boolean isLocal(long id) {
        return ((id & SERVER_BIT) == 0) == settings.client();
    }

    private static boolean isUnidirectional(long id) {
        return (id & UNIDIRECTIONAL_BIT) != 0;
    }
}
