package io.slic.cli.tunnel;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.cli.console.Logging;
import io.slic.cli.flags.Units;
import io.slic.cli.tunnel.Slots.Slot;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.tcp.SlicClient;
import io.slic.tcp.internal.forward.Answer;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Preamble;
import io.slic.tcp.internal.forward.Request;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.SocketTimeoutException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;

/** Opens streams to one peer, and shares the slots that the peer allows among this side's ports. */
final class Outlet {
    static final Duration OPEN_TIMEOUT = Duration.ofSeconds(10);
    static final Duration ANSWER_TIMEOUT = Duration.ofSeconds(30);

    /** Longer than a stuck connection can keep a slot. */
    private static final Duration SLOT_TIMEOUT = Duration.ofMinutes(1);

    private interface Timed<T> {
        T get(Duration timeout) throws IOException;
    }

    /** A stream whose request is on its way. Its slot is freed when it ends. */
    record Opened(SlicStream stream, Slot slot) {}

    private final Timed<SlicConnection> connections;
    private final Timed<SlicStream> streams;
    private final Relays relays;
    private final Slots slots;

    private Outlet(Timed<SlicConnection> connections, Timed<SlicStream> streams, Relays relays) {
        this.connections = connections;
        this.streams = streams;
        this.relays = relays;
        this.slots = new Slots(0, relays.limits().grace());
    }

    static Outlet to(SlicClient server, Relays relays) {
        return new Outlet(server::connection, server::openStream, relays);
    }

    static Outlet to(SlicConnection client, Relays relays) {
        return new Outlet(timeout -> client, client::openStream, relays);
    }

    Slots slots() {
        return slots;
    }

    /** Returns what sends each connection of a port to one target. */
    ForwardedPort.Service forwarding(ForwardedPort port, Place target) {
        List<?> parties = List.of(port);
        return (socket, admission) -> {
            Opened opened;
            try {
                opened = open(target.toConnect(Endpoint.literalOf(socket.getRemoteAddress())), parties, SLOT_TIMEOUT);
            } catch (IOException e) {
                Logging.LOG.log(Level.INFO, () -> "cannot forward to " + target, e);
                return;
            }
            // The first bytes travel with the request, which saves each connection a round trip.
            relay(socket, opened, target, admission, () -> {
                Answer.Status status = awaitAnswer(opened.stream, target);
                if (status != Answer.Status.CONNECTED) {
                    throw new IOException(status.toString());
                }
            });
        };
    }

    /** Blocks for a connection and then for a slot, and sends the request. */
    Opened open(Request request, List<?> parties, Duration slotTimeout) throws IOException, InterruptedException {
        // With a limit of 0, opening the stream says why at once.
        slots.resize(
                Math.max(1, Connections.control(connections.get(OPEN_TIMEOUT)).peerLimit(false)));
        Slot slot = slots.take(parties, Deadline.after(slotTimeout))
                .orElseThrow(() -> new SocketTimeoutException("its share of the streams stayed in use for "
                        + Units.format(slotTimeout) + " (see the peer's --max-bidi-streams)"));
        SlicStream stream = null;
        try {
            stream = streams.get(OPEN_TIMEOUT);
            var unused = stream.whenEnded().thenRun(slot::close);
            Preamble.send(stream, request);
            return new Opened(stream, slot);
        } catch (IOException | RuntimeException | Error failure) {
            slot.close();
            if (stream != null) {
                stream.abort();
            }
            throw failure;
        }
    }

    /** Blocks for as long as the connection lasts. */
    void relay(SocketChannel socket, Opened opened, Place target, Slot admission, Relay.Prologue prologue) {
        var relay = new Relay(socket, opened.stream, target);
        opened.slot.heldBy(relay);
        relays.run(relay, admission, prologue);
    }

    /** Blocks for the answer to a request to connect, and logs any but yes. */
    static Answer.Status awaitAnswer(SlicStream stream, Place target) throws IOException {
        Answer.Status status = Preamble.awaitAnswer(stream, ANSWER_TIMEOUT).status();
        if (status != Answer.Status.CONNECTED) {
            Logging.LOG.log(Level.INFO, () -> "cannot forward to " + target + ": " + explain(status));
        }
        return status;
    }

    static String explain(Answer.Status status) {
        return status == Answer.Status.UNSUPPORTED
                ? "unsupported (a Unix socket needs 0.2.0 or later at its end)"
                : status.toString();
    }
}
