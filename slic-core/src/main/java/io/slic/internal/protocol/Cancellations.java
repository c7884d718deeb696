package io.slic.internal.protocol;

import java.util.function.BooleanSupplier;

/**
 * Gets back the slots of calls whose request was sent whole and whose reply was then given up. Only the peer's
 * StreamReadsClosed frees such a slot, and IceRPC may never send it. StreamWritesClosed frees it too, but drops what
 * the peer has not read, so it waits for as long as that may matter.
 */
final class Cancellations {
    private static final int LOOKS_PER_PATIENCE = 8;

    private final long patience;
    private final Handshake handshake;
    private final BooleanSupplier slotsAreGone;
    private final Wakeups wakeups;

    /** With a plain peer the calls that were closed, and with any other those that were aborted. */
    private final Chain<Stream> calls = new Chain<>();

    private long nextLook = Engine.NEVER;
    private long stuckSince = Engine.NEVER;

    Cancellations(long patience, Handshake handshake, BooleanSupplier slotsAreGone, Wakeups wakeups) {
        this.patience = patience;
        this.handshake = handshake;
        this.slotsAreGone = slotsAreGone;
        this.wakeups = wakeups;
    }

    /** A peer with extensions frees the slot when its application is done, so it has until the slot is needed. */
    void add(Stream call) {
        if (call.wasAborted() && handshake.isPlain()) {
            call.output().withdraw(Ending.ABORTED);
        } else if (call.wasAborted() || handshake.isPlain()) {
            calls.add(call);
        }
        onSlotsChanged();
    }

    void remove(Stream call) {
        calls.remove(call);
    }

    void onSlotFreed() {
        stuckSince = Engine.NEVER;
    }

    void onSlotsChanged() {
        if (!calls.isEmpty() && !handshake.isPlain() && slotsAreGone.getAsBoolean()) {
            calls.first().output().withdraw(Ending.ABORTED);
        }
        if (nextLook == Engine.NEVER && isStuck()) {
            nextLook = 0;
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
        stuckSince = Math.min(stuckSince, now);
        if (isStuck() && now - stuckSince < patience) {
            nextLook = Math.min(now + patience / LOOKS_PER_PATIENCE + 1, stuckSince + patience);
            return;
        }
        if (isStuck()) {
            Ending why = Ending.local(
                    Ending.Kind.STREAM_WITHDRAWN, "the peer freed no stream slot for " + Ending.millis(patience));
            while (!calls.isEmpty()) {
                calls.first().output().withdraw(why);
            }
        }
        nextLook = Engine.NEVER;
        stuckSince = Engine.NEVER;
    }

    private boolean isStuck() {
        return !calls.isEmpty() && handshake.isPlain() && slotsAreGone.getAsBoolean();
    }
}
