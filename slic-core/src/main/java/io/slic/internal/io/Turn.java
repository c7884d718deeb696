package io.slic.internal.io;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Who does a socket's I/O, and who must be woken for it. Any thread may take the turn when it is free. The attendant is
 * the selector or the pump, which has promised to look again.
 *
 * <p>The one rule: while sending is wanted, somebody has the turn or attends. A method that would break it makes the
 * selector the attendant and returns true, and its caller must then summon the selector.
 */
final class Turn {
    private static final int TAKEN = 1;
    private static final int WANTED = 2;
    private static final int ATTENDED = 4;

    private final AtomicInteger state = new AtomicInteger();

    /** There is something to send. Returns whether to summon the selector. */
    boolean want() {
        return (state.get() & WANTED) == 0 && change(WANTED, 0);
    }

    boolean tryTake() {
        int seen = state.get();
        while ((seen & TAKEN) == 0) {
            int witness = state.compareAndExchange(seen, seen | TAKEN);
            if (witness == seen) {
                return true;
            }
            seen = witness;
        }
        return false;
    }

    /** By the holder of the turn, before it looks for something to send. Returns whether anybody wanted that. */
    boolean answerWant() {
        return (state.get() & WANTED) != 0 && (state.getAndAdd(-WANTED) & WANTED) != 0;
    }

    /** Gives the turn up, perhaps with work left over. Returns whether to summon the selector. */
    boolean leave(boolean unfinished) {
        return change(unfinished ? WANTED : 0, TAKEN);
    }

    /** The selector is here, summoned or not. */
    void attend() {
        change(ATTENDED, 0);
    }

    /** The selector turns to other things. Returns whether it must summon itself again. */
    boolean stopAttending() {
        return change(0, ATTENDED);
    }

    private boolean change(int set, int clear) {
        int seen = state.get();
        while (true) {
            int next = (seen | set) & ~clear;
            boolean orphaned = next == WANTED;
            int witness = state.compareAndExchange(seen, orphaned ? next | ATTENDED : next);
            if (witness == seen) {
                return orphaned;
            }
            seen = witness;
        }
    }
}
