package io.slic.cli.tunnel;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.cli.console.Logging;
import io.slic.cli.flags.Units;
import io.slic.cli.tunnel.Slots.Slot;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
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

    /** Long enough for a gateway to drain and start again. */
    private static final Duration LINK_TIMEOUT = Duration.ofSeconds(30);

    /** A request that ends every link which carries it must not be sent for ever. */
    private static final int MOST_LINKS_TRIED = 3;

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
            try (Passage passage = begin(socket, target)) {
                Asking asking;
                try {
                    asking = ask(passage, parties, SLOT_TIMEOUT);
                } catch (IOException e) {
                    Logging.LOG.log(Level.INFO, () -> "cannot forward to " + target, e);
                    return;
                }
                ForwardedConnection forwarded = asking.forward(socket);
                forwarded.run(admission, () -> {
                    Answer.Status status = asking.awaitAnswer(() -> {
                        asking.opened.slot.heldBy(forwarded);
                        forwarded.moveTo(asking.stream());
                    });
                    if (status != Answer.Status.CONNECTED) {
                        throw new IOException(status.toString());
                    }
                });
            }
        };
    }

    Passage begin(SocketChannel accepted, Place target) throws IOException {
        return relays.begin(Passage.Kind.ACCEPT, target, Endpoint.literalOf(accepted.getRemoteAddress()));
    }

    /** Blocks as {@link #open} does. */
    Asking ask(Passage passage, List<?> parties, Duration slotTimeout) throws IOException, InterruptedException {
        return new Asking(passage, parties, slotTimeout);
    }

    /** Blocks for a connection and then for a slot, and sends the request. */
    Opened open(Request request, List<?> parties, Duration slotTimeout) throws IOException, InterruptedException {
        // With a limit of 0, opening the stream says why at once.
        slots.resize(
                Math.max(1, Connections.control(connections.get(LINK_TIMEOUT)).peerLimit(false)));
        Slot slot = slots.take(parties, Deadline.after(slotTimeout))
                .orElseThrow(() -> new SocketTimeoutException("its share of the streams stayed in use for "
                        + Units.format(slotTimeout) + " (see the peer's --max-bidi-streams)"));
        SlicStream stream = null;
        try {
            stream = streams.get(LINK_TIMEOUT);
            Connections.control(stream).keepLastWords();
            var unused = stream.whenEnded().thenRun(slot::close);
            try {
                Preamble.send(stream, request);
            } catch (SlicException ended) {
                // Whoever waits for the answer meets the same, and may ask again.
            }
            return new Opened(stream, slot);
        } catch (IOException | RuntimeException | Error failure) {
            slot.close();
            if (stream != null) {
                stream.abort();
            }
            throw failure;
        }
    }

    private Opened send(Passage passage, List<?> parties, Duration slotTimeout)
            throws IOException, InterruptedException {
        Opened opened = open(passage.target().toConnect(passage.origin()), parties, slotTimeout);
        passage.over(opened.stream.connection());
        return opened;
    }

    static String explain(Answer.Status status) {
        return status == Answer.Status.UNSUPPORTED
                ? "unsupported (a Unix socket needs 0.2.0 or later at its end)"
                : status.toString();
    }

    /** One request to connect, which goes to the next link if its own ends before the answer. One thread uses it. */
    final class Asking {
        private final Passage passage;
        private final List<?> parties;
        private final Duration slotTimeout;
        private Opened opened;

        private Asking(Passage passage, List<?> parties, Duration slotTimeout)
                throws IOException, InterruptedException {
            this.passage = passage;
            this.parties = parties;
            this.slotTimeout = slotTimeout;
            this.opened = send(passage, parties, slotTimeout);
        }

        SlicStream stream() {
            return opened.stream;
        }

        /** Blocks for the answer, and logs any but yes. The action hears of each new stream. */
        Answer.Status awaitAnswer(Runnable onNewStream) throws IOException {
            for (int tried = 1; ; tried++) {
                try {
                    Answer.Status status =
                            Preamble.awaitAnswer(stream(), ANSWER_TIMEOUT).status();
                    passage.decide(status);
                    if (status != Answer.Status.CONNECTED) {
                        Logging.LOG.log(
                                Level.INFO, () -> "cannot forward to " + passage.target() + ": " + explain(status));
                    }
                    return status;
                } catch (SlicException ended) {
                    if (stream().connection().isOpen() || tried == MOST_LINKS_TRIED) {
                        throw ended;
                    }
                }
                try {
                    opened = send(passage, parties, slotTimeout);
                } catch (InterruptedException interrupt) {
                    throw Waiting.interrupted("a stream");
                }
                onNewStream.run();
            }
        }

        ForwardedConnection forward(SocketChannel socket) throws IOException {
            try {
                var forwarded = new ForwardedConnection(socket, stream(), passage, relays.limits());
                opened.slot.heldBy(forwarded);
                return forwarded;
            } catch (IOException | RuntimeException | Error failure) {
                stream().abort();
                throw failure;
            }
        }
    }
}
