package io.slic.internal.protocol;

import io.slic.internal.protocol.HeapShare.Use;
import io.slic.internal.wire.Frame;

/**
 * What a connection does while the heap is short. It never stops reading, since that would keep running handlers from
 * their bytes. A peer with connection credit is simply granted less, and its starved streams are relieved later. Any
 * other has credit for every stream that it opens, so a server must shed what it cannot hold.
 */
final class Shortage {
    /** Nothing tells when another connection frees memory. */
    static final long LOOK_INTERVAL = 200_000_000;

    private final Settings settings;
    private final StreamTable streams;
    private final Closing closing;
    private final HeapShare heap;
    private final Wakeups wakeups;
    private long nextLook = Engine.NEVER;

    Shortage(Settings settings, StreamTable streams, Closing closing) {
        this.settings = settings;
        this.streams = streams;
        this.closing = closing;
        this.heap = streams.sending().heap();
        this.wakeups = streams.sending().wakeups();
    }

    boolean admitsPeer() {
        return !settings.shedsLoad() || heap.roomFor(Use.ADMISSION) > 0;
    }

    void onStarved(long now) {
        if (nextLook == Engine.NEVER) {
            nextLook = now + LOOK_INTERVAL;
            wakeups.deadlineMoved();
        }
    }

    long deadline() {
        return nextLook;
    }

    void tick(long now) {
        if (now < nextLook) {
            return;
        }
        boolean anyStarved = heap.roomFor(Use.BUFFERING) < HeapShare.TRICKLE;
        if (!anyStarved) {
            for (Stream stream : streams.all()) {
                anyStarved |= stream.input().relieve();
            }
        }
        nextLook = anyStarved ? now + LOOK_INTERVAL : Engine.NEVER;
    }

    /**
     * Before a frame from a peer without connection credit: sheds calls that no handler has taken, then those whose
     * handlers do not read. A one-way stream cannot be shed without its sender taking that for delivery, so there the
     * last resort is to end the connection.
     */
    void makeRoom(Stream stream, int length) {
        if (!settings.shedsLoad() || stream.isLocal() || !heap.isOverdrawn(Use.READING)) {
            return;
        }
        ReceiveSide input = stream.input();
        if (!input.isAccepted() && !stream.isUnidirectional()) {
            stream.abort(Frame.NO_CODE);
            return;
        }
        boolean drains = input.window().applicationWaits()
                || (input.isAccepted() && input.available() + length <= HeapShare.TRICKLE);
        if (drains || input.state() != ReceiveSide.State.READ || !isFullAfterShedding()) {
            return;
        }
        if (stream.isUnidirectional()) {
            closing.end(Ending.lost("the server is short of memory, and turned this client away", null));
        } else {
            stream.shed();
        }
    }

    /** A call that has arrived whole may have been confirmed to its sender, so it stays. */
    private boolean isFullAfterShedding() {
        if (heap.isOverdrawn(Use.ADMISSION)) {
            for (Stream waiting : streams.unaccepted()) {
                if (!waiting.isUnidirectional() && !waiting.input().lastReceived()) {
                    waiting.abort(Frame.NO_CODE);
                }
            }
        }
        return heap.isOverdrawn(Use.ADMISSION);
    }
}
