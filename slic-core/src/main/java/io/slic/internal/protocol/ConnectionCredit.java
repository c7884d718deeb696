package io.slic.internal.protocol;

import io.slic.internal.wire.Frame;
import io.slic.internal.wire.ProtocolViolation;

/**
 * The credit that the peer has given to the whole connection, on which the outputs draw for their first flights. The
 * peer's half is {@link ConnectionWindow}. Nothing ever waits for this credit: an output that finds none asks for its own.
 */
final class ConnectionCredit implements SpareCredit.Holder {
    /** So much is left for bytes within a stream's initial window, so that large messages do not delay small ones. */
    static final int RESERVE = 256 * 1024;

    private final Handshake handshake;
    private final ControlQueue control;
    private final SpareCredit spareCredit;

    /** Granted since the handshake, less all that has been drawn or returned. */
    private long balance;

    private long recentlyDrawn;
    private boolean watched;

    ConnectionCredit(Handshake handshake, ControlQueue control, SpareCredit spareCredit) {
        this.handshake = handshake;
        this.control = control;
        this.spareCredit = spareCredit;
    }

    /** How much an output may draw now, if it has so much left of its initial window and of its flight. */
    int drawable(int windowLeft, int flightLeft) {
        if (flightLeft == 0) {
            return 0;
        }
        long credit = credit();
        long withinWindow = Math.min(credit, windowLeft);
        return Math.clamp(Math.max(withinWindow, credit - RESERVE), 0, flightLeft);
    }

    void draw(int count) {
        balance -= count;
        recentlyDrawn += count;
    }

    /** Bytes that were drawn for will never be sent. */
    void refund(int count) {
        balance += count;
    }

    void onWindowUpdate(long increment, long now) throws ProtocolViolation {
        if (increment == 0 || credit() + increment > Integer.MAX_VALUE) {
            throw new ProtocolViolation("a connection window update of 0, or one that takes the credit past 2^31-1");
        }
        balance += increment;
        if (balance > 0 && !watched) {
            watched = true;
            // The first look may come at once, so it must not find the connection idle.
            recentlyDrawn = Integer.MAX_VALUE;
            spareCredit.watch(this, now);
        }
    }

    @Override
    public boolean returnSpareCredit() {
        if (balance > 0 && SpareCredit.isIdle(recentlyDrawn, credit())) {
            long spare = Math.min(balance, credit() - 2 * recentlyDrawn);
            control.add(new Frame.ConnectionCreditReturn(spare));
            balance -= spare;
        }
        recentlyDrawn = 0;
        watched = balance > 0;
        return watched;
    }

    private long credit() {
        return handshake.peer().creditTerms().initialCredit() + balance;
    }
}
