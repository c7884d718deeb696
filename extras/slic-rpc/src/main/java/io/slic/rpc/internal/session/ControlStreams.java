package io.slic.rpc.internal.session;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.internal.support.Deadline;
import io.slic.rpc.internal.wire.GoAway;
import io.slic.rpc.internal.wire.MalformedException;
import io.slic.rpc.internal.wire.Settings;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The first stream of each side. Each carries Settings, later one GoAway, and then a clean end. */
final class ControlStreams {
    private static final int LAST_CONTROL_ID = 3;

    private final SlicStream ours;
    private final SlicStream theirs;
    private final PayloadInput frames;
    private final Settings peerSettings;

    /** Sends our Settings and blocks for the peer's. */
    ControlStreams(SlicConnection connection, Settings settings, Deadline deadline) throws IOException {
        try {
            ours = connection.openUnidirectionalStream(deadline.left());
            ours.output().write(settings.encode());
            theirs = connection.acceptStream(deadline.left());
            if (!theirs.isUnidirectional() || theirs.id().orElseThrow() > LAST_CONTROL_ID) {
                throw new MalformedException("the peer does not speak icerpc: it did not open a control stream first");
            }
            frames = new PayloadInput(theirs, deadline);
            peerSettings = Settings.decode(body(frames.read(), Settings.TYPE, Settings.MAX_BODY, "Settings"));
        } catch (SocketTimeoutException silence) {
            throw new SocketTimeoutException("the peer speaks Slic, but sent no icerpc Settings in time");
        } catch (SlicException ended) {
            if (ended.reason() == SlicException.Reason.REFUSED && connection.isOpen()) {
                throw new MalformedException("the peer does not speak icerpc: it allows no control stream");
            }
            throw ended;
        }
    }

    Settings peerSettings() {
        return peerSettings;
    }

    /** Returns null if no frame has begun by the deadline. */
    @Nullable
    GoAway awaitGoAway(Deadline deadline) throws IOException {
        int type;
        frames.setDeadline(deadline);
        try {
            type = frames.read();
        } catch (SocketTimeoutException silence) {
            return null;
        }
        frames.setDeadline(Deadline.after(RpcSession.PATIENCE));
        return GoAway.decode(body(type, GoAway.TYPE, GoAway.MAX_BODY, "GoAway"));
    }

    void awaitEnd() throws IOException {
        frames.setDeadline(Deadline.never());
        if (frames.read() >= 0) {
            throw new MalformedException("the peer's control stream goes on after its GoAway");
        }
    }

    void send(GoAway frame) throws IOException {
        ours.output().write(frame.encode());
    }

    void finish() throws IOException {
        ours.output().close();
    }

    /** Whether any other stream holds a slot. Slic's own count is exact, and costs a call nothing. */
    boolean areOthersOpen() {
        // In this order, a control stream that closes meanwhile is taken for another, and never the reverse.
        int open = ours.connection().statistics().openStreams();
        SlicStream.State output = ours.output().state();
        int own = output == SlicStream.State.OPEN || output == SlicStream.State.FINISHING ? 1 : 0;
        return open > own + (theirs.input().state() == SlicStream.State.OPEN ? 1 : 0);
    }

    private ByteBuffer body(int type, int expected, int maxSize, String name) throws IOException {
        if (type != expected) {
            String found = type < 0 ? "ends" : "has a frame of type " + type;
            throw new MalformedException("the peer's control stream " + found + " where icerpc has " + name);
        }
        return frames.readBlock(maxSize, "the " + name + " frame");
    }
}
