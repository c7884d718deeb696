package io.slic.cli.tunnel;

import static java.util.Objects.requireNonNull;

import io.slic.SlicStream;
import io.slic.cli.console.Crashes;
import io.slic.cli.console.Logging;
import io.slic.cli.console.Messages;
import io.slic.cli.flags.Units;
import io.slic.cli.tunnel.Slots.Slot;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
import io.slic.tcp.internal.forward.Relay;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** One connection that the tunnel relays, with its account and its limits. */
final class ForwardedConnection implements Slots.Holder, Relay.Owner {
    private final Relay relay;
    private final Passage passage;
    private final Duration halfCloseTimeout;

    /** What must be read from the stream before its data. Sending does not wait for it. */
    interface Prologue {
        void read() throws IOException;
    }

    /** Why this end has reset a connection that was still open. */
    private static final class GivenUp extends IOException {
        private static final long serialVersionUID = 1;

        GivenUp(String why) {
            super(why);
        }
    }

    ForwardedConnection(SocketChannel socket, SlicStream stream, Passage passage, Limits limits) throws IOException {
        this.passage = passage;
        this.halfCloseTimeout = limits.halfCloseTimeout();
        this.relay = new Relay(socket, stream, this);
    }

    /** For the prologue. */
    void moveTo(SlicStream next) {
        relay.moveTo(next);
    }

    /** Blocks until both directions are over, and closes the socket and the stream. */
    void run(Slot admission, @Nullable Prologue prologue) {
        admission.heldBy(this);
        if (prologue == null) {
            relay.onAnswered();
        }
        relay.start();
        try {
            if (prologue != null) {
                prologue.read();
                relay.onAnswered();
            }
            var unused = Waiting.get(relay.whenEnded().exceptionally(reset -> false), Deadline.never(), "the relay");
        } catch (IOException | RuntimeException | Error failure) {
            relay.cut(failure);
        }
        try {
            if (relay.whenEnded().join()) {
                passage.endWhole();
            }
        } catch (CompletionException reset) {
            log(requireNonNull(reset.getCause()));
        }
    }

    @Override
    public Duration stuckFor() {
        return relay.stuckFor();
    }

    @Override
    public void evict() {
        relay.cut(new GivenUp(
                "it was stuck for " + stuckFor().toSeconds() + "s, and another connection needs its place"));
    }

    @Override
    public void onMoved(int toPeer, int fromPeer) {
        passage.count(toPeer, fromPeer);
    }

    @Override
    public void checkHalfClosed(Duration silence) throws IOException {
        if (!halfCloseTimeout.isZero() && silence.compareTo(halfCloseTimeout) >= 0) {
            throw new GivenUp("it was half-closed and silent for " + Units.format(halfCloseTimeout)
                    + " (see --half-close-timeout)");
        }
    }

    private void log(Throwable cause) {
        if (cause instanceof IOException) {
            Logging.LOG.log(
                    cause instanceof GivenUp ? Level.INFO : Level.DEBUG,
                    () -> "reset a connection to " + passage.target() + ": " + Messages.describe(cause));
        } else {
            Crashes.survive(cause);
        }
    }
}
