package io.slic.cli.tunnel;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.cli.console.Crashes;
import io.slic.cli.console.Logging;
import io.slic.cli.flags.Addresses;
import io.slic.cli.tunnel.AllowList.Permit;
import io.slic.cli.tunnel.Slots.Slot;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Interruptible;
import io.slic.tcp.internal.dial.AddressNotAllowedException;
import io.slic.tcp.internal.dial.Dialer;
import io.slic.tcp.internal.forward.Answer.Status;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Preamble;
import io.slic.tcp.internal.forward.Request;
import io.slic.tcp.internal.forward.Sockets;
import io.slic.tcp.internal.link.ProxyProtocol;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.ConnectException;
import java.nio.channels.SocketChannel;
import java.nio.file.InvalidPathException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * The end of a tunnel that takes a stream and dials. The dial runs on the stream's handler, so the bound on handlers
 * bounds dials too, however fast the peer opens and aborts streams.
 */
final class Inlet {
    private static final Duration DIAL_TIMEOUT = Duration.ofSeconds(10);

    private final Relays relays;
    private final AllowList wantProxyHeader;

    /** Answers one request, and blocks for as long as it is being served. */
    interface Service {
        void serve(SlicStream stream, Request request, Passage passage) throws IOException, InterruptedException;
    }

    Inlet(Relays relays, AllowList wantProxyHeader) {
        this.wantProxyHeader = wantProxyHeader;
        this.relays = relays;
    }

    /** Reads a stream's request and has it served. A failure costs that stream alone. */
    void handle(SlicStream stream, Service service) {
        try {
            Request request = Preamble.awaitRequest(stream, Preamble.REQUEST_TIMEOUT);
            Passage.Kind kind = request.kind().listens() ? Passage.Kind.LISTEN : Passage.Kind.CONNECT;
            try (Passage passage =
                    relays.begin(kind, Place.of(request), request.origin()).over(stream.connection())) {
                service.serve(stream, request, passage);
            }
        } catch (IOException | InterruptedException e) {
            Logging.LOG.log(Level.DEBUG, () -> "gave up " + stream, e);
            if (stream.isUnidirectional() || stream.output().state() == SlicStream.State.OPEN) {
                stream.abort(); // A refusal that is on its way must still arrive.
            }
        } catch (RuntimeException | Error failure) {
            stream.abort();
            Crashes.survive(failure);
        }
    }

    static void refuse(SlicStream stream, Passage passage, Status status, String why) {
        Logging.LOG.log(
                Level.INFO,
                () -> "refused " + Addresses.peer(stream.connection()) + ": " + passage.target() + " " + why);
        refuse(stream, passage, status);
    }

    static void refuse(SlicStream stream, Passage passage, Status status) {
        passage.decide(status);
        Preamble.refuse(stream, status);
    }

    /** Finds room for one more socket, or refuses the stream: while it waited, it would hold the peer's bytes. */
    Optional<Slot> admit(SlicStream stream, Passage passage, Place place) throws InterruptedException {
        Optional<Slot> admission = relays.admit(List.of(stream.connection(), place), Deadline.after(Duration.ZERO));
        if (admission.isEmpty()) {
            refuse(
                    stream,
                    passage,
                    Status.REFUSED,
                    "finds no room among the " + relays.limits().inAll()
                            + " connections that the heap and the limit on open files allow");
        }
        return admission;
    }

    /** Answers a request to connect, and blocks for as long as the connection lasts. */
    void join(SlicStream stream, Passage passage, Permit permit) throws IOException, InterruptedException {
        Place target = permit.place();
        Slot admission = admit(stream, passage, target).orElse(null);
        if (admission == null) {
            return;
        }
        try (admission) {
            SocketChannel socket;
            try {
                socket = dial(stream, permit);
            } catch (AddressNotAllowedException e) {
                refuse(stream, passage, Status.NOT_ALLOWED, "has no address in --allow or the rules");
                return;
            } catch (IOException | InvalidPathException e) {
                Logging.LOG.log(Level.INFO, () -> "cannot connect to " + target, e);
                refuse(stream, passage, e instanceof ConnectException ? Status.REFUSED : Status.UNREACHABLE);
                return;
            }
            try {
                Sockets.prepare(socket);
                Endpoint reached = Endpoint.literalOf(socket.getRemoteAddress());
                if (wantProxyHeader.covers(target, reached)) {
                    SlicConnection client = stream.connection();
                    socket.write(ProxyProtocol.header(
                            client.remoteAddress().orElse(null),
                            reached.equals(Endpoint.NONE)
                                    ? client.localAddress().orElse(null)
                                    : socket.getRemoteAddress()));
                }
                Connections.control(stream).keepLastWords();
                passage.decide(Status.CONNECTED);
                accept(stream, reached);
                new ForwardedConnection(socket, stream, passage, relays.limits()).run(admission, null);
            } finally {
                Sockets.reset(socket);
            }
        }
    }

    private static void accept(SlicStream stream, Endpoint reached) {
        try {
            Preamble.accept(stream, reached);
            // An opener that has no answer asks again, so the answer leaves before the target gets any of its bytes.
            stream.output().flush();
        } catch (IOException e) {
            // An opener that wrote and closed wants no answer, but still wants its bytes delivered.
            Logging.LOG.log(Level.TRACE, () -> "nobody waits for the answer on " + stream);
        }
    }

    /** An abort frees the opener's slot at once, so it must end the dial too, or hung dials would take every handler. */
    private static SocketChannel dial(SlicStream stream, Permit permit) throws IOException {
        var dialling = new Interruptible();
        var unused = stream.whenEnded().thenAccept(cause -> {
            if (cause.isPresent() && stream.input().state() == SlicStream.State.ABORTED) {
                dialling.interrupt();
            }
        });
        dialling.begin();
        try {
            return Dialer.connect(permit.place().address(), permit.addresses(), DIAL_TIMEOUT);
        } finally {
            dialling.end();
        }
    }
}
