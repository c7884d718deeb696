package io.slic.internal.protocol;

import io.slic.internal.protocol.HeapShare.Use;
import org.jspecify.annotations.Nullable;

/**
 * The credit of one receiving direction, and the size of window that it is topped up to. The stream's own credit and its
 * unread bytes together never exceed that size, and whatever the size is above the initial window comes from the budget.
 *
 * <p>With connection credit a direction starts with none of its own, and with a first flight that it may draw on the
 * connection's. Most streams end within that. One that goes on, or finds nothing to draw on, gets credit of its own.
 * The methods that return a number return the credit to grant now.
 */
final class ReceiveWindow {
    private int size;
    private int credit;
    private int flightLeft;
    private boolean inFirstFlight;

    /** The sender has given up its flight, and has not had an initial window in its place. */
    private boolean starved;

    private boolean applicationWaits;
    private boolean applicationHasWaited;
    private @Nullable WindowTuner tuner;

    ReceiveWindow(Windows windows) {
        size = windows.initial;
        credit = windows.initialCredit();
        flightLeft = windows.firstFlight();
        inFirstFlight = flightLeft > 0;
        windows.counters.windowBytes += size;
    }

    int size() {
        return size;
    }

    int credit() {
        return credit;
    }

    int flightLeft() {
        return flightLeft;
    }

    boolean isStarved() {
        return starved;
    }

    boolean applicationWaits() {
        return applicationWaits;
    }

    /** The connection's credit has paid for a frame, which this stream holds from here on. */
    void onDrawn(Windows windows, int count, int unread) {
        flightLeft -= count;
        setCredit(windows, credit + count);
        int excess = credit + unread - size;
        if (excess > 0) {
            windows.budget.charge(excess);
            windows.counters.windowBytes += excess;
            size += excess;
        }
    }

    void spend(Windows windows, int count) {
        setCredit(windows, credit - count);
    }

    /** A reply is awaited. Credit behind the request lets one as large as recent ones come in one flight. */
    int onRequestSent(Windows windows) {
        int expected = windows.replies.largest();
        if (expected <= credit + flightLeft) {
            return 0;
        }
        resize(windows, Math.max(size, windows.forMessage(expected + expected / 8L)));
        return grant(windows, 0, Use.BUFFERING);
    }

    /** The sender found no connection credit, and has given up the rest of its flight. */
    int onBlocked(Windows windows, int unread) {
        long message = (long) credit + unread + flightLeft;
        flightLeft = 0;
        starved = true;
        long wanted = Math.min(message, windows.roomForBlocked());
        resize(windows, Math.max(credit + unread, windows.forMessage(wanted)));
        return relieve(windows, unread);
    }

    /** For a starved stream, when its application waits or memory may have come free. */
    int relieve(Windows windows, int unread) {
        int grant = grant(windows, unread, applicationWaits ? Use.READING : Use.BUFFERING);
        starved = credit + flightLeft + unread < windows.initial;
        return grant;
    }

    void onApplicationWaits() {
        applicationWaits = true;
        applicationHasWaited = true;
    }

    /** Grants nothing until a quarter of the window is free. */
    int onConsumed(Windows windows, int count, int unread, long now) {
        if (tuner != null) {
            tuner.onConsumed(windows, count, size, applicationWaits, now);
        }
        applicationWaits = false;
        int outstanding = credit + flightLeft + unread;
        if (inFirstFlight) {
            return continueFlight(windows, outstanding, unread);
        }
        if (!hasFreeQuarter(size, outstanding)) {
            return 0;
        }
        resize(windows, Math.max(outstanding, wantedSize(windows, now)));
        return grant(windows, unread, Use.READING);
    }

    /** The sender has given up credit that it had no use for. With connection credit, it may draw as much instead. */
    void onReturned(Windows windows, int amount, int unread) {
        setCredit(windows, credit - amount);
        flightLeft = (int) Math.min(windows.firstFlight(), (long) flightLeft + amount);
        inFirstFlight = flightLeft > 0;
        long kept = (long) credit + unread + Math.min(flightLeft, windows.initial);
        resize(windows, Math.clamp(kept, windows.initial, size));
        dropTuner(windows);
    }

    /** No more will arrive, so only the unread bytes still count against the budget. */
    void release(Windows windows, int unread) {
        setCredit(windows, 0);
        flightLeft = 0;
        starved = false;
        resize(windows, unread);
        dropTuner(windows);
    }

    /** Credit of its own follows the flight when what is left of that would no longer keep the path busy. */
    private int continueFlight(Windows windows, int outstanding, int unread) {
        long wanted = applicationHasWaited ? Math.max(windows.initial, windows.roomOnPath()) : windows.initial;
        if (!hasFreeQuarter(Math.min(wanted, windows.firstFlight()), outstanding)) {
            resize(windows, Math.max(windows.initial, credit + unread));
            return 0;
        }
        resize(windows, Math.max(credit + unread, windows.forMessage(wanted)));
        return grant(windows, unread, Use.READING);
    }

    private static boolean hasFreeQuarter(long window, int outstanding) {
        return window - outstanding >= window / 4;
    }

    /** Fills the window, as far as the heap has room. A stream that is being read always gets a little. */
    private int grant(Windows windows, int unread, Use use) {
        int outstanding = credit + flightLeft + unread;
        long grant = (long) size - outstanding;
        if (grant > 0 && windows.hasConnectionCredit()) {
            long room = windows.heap.roomFor(use);
            if (room < HeapShare.TRICKLE) {
                room = use == Use.READING && outstanding <= HeapShare.TRICKLE / 2 ? HeapShare.TRICKLE - outstanding : 0;
            }
            grant = Math.min(grant, room);
        }
        if (grant <= 0) {
            return 0;
        }
        inFirstFlight = false;
        setCredit(windows, credit + (int) grant);
        return (int) grant;
    }

    private int wantedSize(Windows windows, long now) {
        if (tuner == null) {
            tuner = new WindowTuner(windows, now);
            return size;
        }
        long ceiling = windows.ceiling();
        long wanted = tuner.wantedSize(windows, size, ceiling, now);
        if (wanted > windows.initial && !tuner.claimsBudget) {
            tuner.claimsBudget = true;
            windows.budget.addClaimants(1);
        }
        return (int) Math.max(windows.initial, Math.min(wanted, ceiling));
    }

    private void dropTuner(Windows windows) {
        if (tuner != null && tuner.claimsBudget) {
            windows.budget.addClaimants(-1);
        }
        tuner = null;
    }

    private void setCredit(Windows windows, int next) {
        int unbacked = windows.initialCredit();
        windows.counters.promisedBytes += Math.max(next, unbacked) - Math.max(credit, unbacked);
        credit = next;
    }

    /** Whatever lies above the initial window comes from the budget, which may grant less. */
    private void resize(Windows windows, int wanted) {
        int growthChange = Math.max(wanted, windows.initial) - Math.max(size, windows.initial);
        int next = wanted;
        if (growthChange > 0) {
            next = size + windows.grow(growthChange);
        } else if (growthChange < 0) {
            windows.budget.give(-growthChange);
        }
        windows.counters.windowBytes += next - size;
        size = next;
    }
}
