package io.slic.internal.protocol;

import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Frame;

/** Tells the peer how many of its data frames have arrived, at the moments when it could not ask by a Ping. */
final class Receipts {
    private final Handshake handshake;
    private final ControlQueue control;
    private long received;
    private long told;

    Receipts(Handshake handshake, ControlQueue control) {
        this.handshake = handshake;
        this.control = control;
    }

    void onDataFrame() {
        received++;
    }

    /** Sends nothing if there is no news, or the peer lacks the extension. */
    void send() {
        if (received > told && handshake.agreed(Extension.RECEIPTS)) {
            told = received;
            control.add(new Frame.Receipt(received));
        }
    }
}
