package io.slic.internal.protocol;

import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.Parameters;
import io.slic.internal.wire.ProtocolViolation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Which streams exist, their IDs and their slots. A slot is freed in {@link #release} and nowhere else. */
final class StreamTable {
    private static final int SERVER_BIT = 1;
    private static final int UNIDIRECTIONAL_BIT = 2;
    private static final int ID_STEP = 4;

    /** The streams of one opener and one kind. */
    private static final class Series {
        final Map<Long, Stream> byIndex = new HashMap<>();
        long nextId;
        long firstRefusedId = Long.MAX_VALUE;
        int slotsHeld;

        Series(long firstId) {
            nextId = firstId;
        }

        void add(Stream stream) {
            stream.setId(nextId);
            byIndex.put(nextId / ID_STEP, stream);
            nextId += ID_STEP;
        }
    }

    private final Engine engine;
    private final Series[] series = {new Series(0), new Series(1), new Series(2), new Series(3)};
    private final Chain<Stream> withoutId = new Chain<>();
    private final Chain<Stream> acceptQueue = new Chain<>();
    private boolean anyAccepted;
    private @Nullable Failure peerGoingAway;

    StreamTable(Engine engine) {
        this.engine = engine;
    }

    /** Starts every series further on, to reach IDs that would take too long to count up to. */
    void skipIds(long count) {
        for (Series each : series) {
            each.nextId += count * ID_STEP;
        }
    }

    int freeSlots(boolean unidirectional) {
        return limit(engine.handshake.peer(), unidirectional) - series(true, unidirectional).slotsHeld;
    }

    /** Why the peer would take no such stream however long we waited, or null. */
    @Nullable
    Failure peerRefusal(boolean unidirectional) {
        if (limit(engine.handshake.peer(), unidirectional) == 0) {
            String kind = unidirectional ? "unidirectional" : "bidirectional";
            return Failure.remote(Failure.Kind.STREAM_REFUSED, "the peer allows no " + kind + " streams");
        }
        return peerGoingAway;
    }

    boolean isPeerGoingAway() {
        return peerGoingAway != null;
    }

    Stream open(boolean unidirectional) {
        Stream stream = create(true, unidirectional);
        withoutId.add(stream);
        return stream;
    }

    void assignId(Stream stream) {
        withoutId.remove(stream);
        seriesOf(stream).add(stream);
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
        stream.onAccepted();
        return stream;
    }

    void discardUnaccepted() {
        while (hasUnaccepted()) {
            Stream stream = acceptQueue.first();
            acceptQueue.remove(stream);
            stream.input().stop(Stream.ABORTED);
        }
    }

    /** Both directions are closed, so the slot is free. Any frame that says so is queued already, ahead of all data. */
    void release(Stream stream) {
        Series own = seriesOf(stream);
        own.slotsHeld--;
        engine.counters.openStreams--;
        if (stream.hasId()) {
            own.byIndex.remove(stream.id() / ID_STEP);
        } else {
            withoutId.remove(stream);
        }
        if (stream.isLocal()) {
            engine.wakeups.slotFreed(stream.isUnidirectional());
        } else if (!stream.isAccepted() && stream.input().failure() != null) {
            acceptQueue.remove(stream);
        }
    }

    /** A copy, so that the streams can be closed while it is walked. */
    List<Stream> all() {
        List<Stream> all = new ArrayList<>();
        withoutId.copyTo(all);
        for (Series each : series) {
            all.addAll(each.byIndex.values());
        }
        return all;
    }

    /** The stream of a data frame, new if this is its first, or null if the frame is to be dropped. */
    @Nullable
    Stream forData(long id, int length, boolean last) throws ProtocolViolation {
        Series own = series[(int) (id % ID_STEP)];
        if (!isLocal(id) && id >= own.nextId) {
            return id >= own.firstRefusedId ? null : takeIn(own, id, length);
        }
        if (length == 0 && !last) {
            throw new ProtocolViolation("an empty Stream frame on stream " + id);
        }
        return find(id, last ? FrameType.STREAM_LAST : FrameType.STREAM, true);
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
        return own.byIndex.get(id / ID_STEP);
    }

    /** From here on the peer's new streams are dropped unseen. Returns the frame that says so. */
    Frame.GoAway goAway() {
        Series bidirectional = series(false, false);
        Series unidirectional = series(false, true);
        bidirectional.firstRefusedId = bidirectional.nextId;
        unidirectional.firstRefusedId = unidirectional.nextId;
        return new Frame.GoAway(bidirectional.nextId, unidirectional.nextId);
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
        Failure refused = Failure.remote(Failure.Kind.STREAM_REFUSED, "the peer is shutting down")
                .asNeverProcessed();
        peerGoingAway = refused;
        for (Stream stream : all()) {
            long firstRefused = stream.isUnidirectional() ? frame.unidirectionalId() : frame.bidirectionalId();
            if (stream.isLocal() && (!stream.hasId() || stream.id() >= firstRefused)) {
                stream.fail(refused);
            }
        }
        engine.wakeups.connectionChanged();
    }

    private Stream takeIn(Series own, long id, int length) throws ProtocolViolation {
        boolean unidirectional = isUnidirectional(id);
        int limit = limit(engine.settings.parameters(), unidirectional);
        if (id != own.nextId) {
            throw new ProtocolViolation("stream ID " + id + " is out of order: the next is " + own.nextId);
        }
        if (length == 0 && !engine.handshake.agreed(Extension.EMPTY_OPEN)) {
            throw new ProtocolViolation("an empty first frame on stream " + id);
        }
        if (own.slotsHeld >= limit) {
            throw new ProtocolViolation("stream " + id + " is above the limit of " + limit + " open streams");
        }
        Stream stream = create(false, unidirectional);
        own.add(stream);
        Failure closed = engine.closing.cause();
        if (closed != null) {
            stream.output().fail(closed);
        }
        if (engine.closing.abortsNewStreams()) {
            stream.abort(Frame.NO_CODE);
        } else {
            acceptQueue.add(stream);
            engine.wakeups.acceptable();
        }
        return stream;
    }

    private Stream create(boolean local, boolean unidirectional) {
        Counters counters = engine.counters;
        counters.totalStreams++;
        counters.openStreams++;
        counters.peakOpenStreams = Math.max(counters.peakOpenStreams, counters.openStreams);
        series(local, unidirectional).slotsHeld++;
        return new Stream(engine, local, unidirectional);
    }

    private Series seriesOf(Stream stream) {
        return series(stream.isLocal(), stream.isUnidirectional());
    }

    private Series series(boolean local, boolean unidirectional) {
        return series[(local == engine.settings.client() ? 0 : SERVER_BIT) | (unidirectional ? UNIDIRECTIONAL_BIT : 0)];
    }

    private boolean isLocal(long id) {
        return ((id & SERVER_BIT) == 0) == engine.settings.client();
    }

    private static boolean isUnidirectional(long id) {
        return (id & UNIDIRECTIONAL_BIT) != 0;
    }

    private static int limit(Parameters stated, boolean unidirectional) {
        return unidirectional ? stated.maxUnidirectionalStreams() : stated.maxBidirectionalStreams();
    }
}
