package io.slic.cli;

import io.slic.SlicStream;
import io.slic.socket.internal.Answer.Status;
import io.slic.socket.internal.Endpoint;
import io.slic.socket.internal.Preamble;
import io.slic.socket.internal.Request;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.Optional;

/**
 * The end of a tunnel that takes a stream and dials. The dial runs on the stream's handler, so the bound on handlers
 * bounds dials too, however fast the peer opens and aborts streams.
 */
final class Dialer {
    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private Dialer() {}

    /** Returns nothing if the stream brought no proper request; it has been ended then. */
    static Optional<Request> awaitRequest(SlicStream stream) {
        try {
            return Optional.of(Preamble.awaitRequest(stream, Preamble.REQUEST_TIMEOUT));
        } catch (IOException e) {
            Logging.LOG.log(Level.DEBUG, () -> "no request on " + stream, e);
            return Optional.empty();
        }
    }

    static void forbid(SlicStream stream, Request request, String why) {
        Logging.LOG.log(
                Level.INFO,
                () -> "refused " + Addresses.peer(stream.connection()) + ": " + request.target() + " " + why);
        Preamble.refuse(stream, Status.NOT_ALLOWED);
    }

    /** Answers the request, and blocks for as long as the connection lasts. */
    static void join(SlicStream stream, Endpoint target) {
        SocketChannel socket;
        try {
            socket = dial(target);
        } catch (IOException e) {
            Logging.LOG.log(Level.INFO, () -> "cannot connect to " + target, e);
            Preamble.refuse(stream, e instanceof ConnectException ? Status.REFUSED : Status.UNREACHABLE);
            return;
        }
        try {
            Preamble.accept(stream, Endpoint.literalOf(socket.getRemoteAddress()));
        } catch (IOException e) {
            // An opener that wrote and closed wants no answer, but still wants its bytes delivered.
            Logging.LOG.log(Level.TRACE, () -> "nobody waits for the answer on " + stream);
        }
        Relay.run(socket, stream, () -> {});
    }

    /** Tries each address of the host, giving each its share of the time. */
    private static SocketChannel dial(Endpoint target) throws IOException {
        InetAddress[] hosts = InetAddress.getAllByName(target.host());
        int millis = (int) Math.max(1, TIMEOUT.toMillis() / hosts.length);
        for (int i = 0; ; i++) {
            SocketChannel socket = SocketChannel.open();
            try {
                socket.socket().connect(new InetSocketAddress(hosts[i], target.port()), millis);
                return socket;
            } catch (IOException e) {
                socket.close();
                if (i == hosts.length - 1) {
                    throw e;
                }
            }
        }
    }
}
