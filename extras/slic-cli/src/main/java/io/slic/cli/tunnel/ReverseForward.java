package io.slic.cli.tunnel;

import io.slic.SlicStream;
import io.slic.cli.console.Crashes;
import io.slic.cli.console.Logging;
import io.slic.cli.console.Messages;
import io.slic.cli.flags.Addresses;
import io.slic.internal.spi.Connections;
import io.slic.tcp.internal.forward.Answer;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Preamble;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One {@code -R}: keeps a port open on the server, and asks for it again whenever it is lost. */
final class ReverseForward {
    private final Outlet outlet;
    private final Forward forward;
    private final Pause pause = new Pause();
    private String lastComplaint = "";
    private volatile int picked;
    private volatile CompletableFuture<Boolean> answered = CompletableFuture.completedFuture(true);
    private volatile @Nullable SlicStream lease;
    private volatile boolean stopping;

    ReverseForward(Outlet outlet, Forward forward) {
        this.outlet = outlet;
        this.forward = forward;
    }

    Place target() {
        return forward.target();
    }

    /** Tells whether a stream from the server is for this forward. */
    boolean owns(Place listener) {
        if (!(forward.bind() instanceof Place.Port own) || !(listener instanceof Place.Port named)) {
            return forward.bind().equals(listener);
        }
        if (own.endpoint().port() != 0) {
            return own.endpoint().equals(named.endpoint());
        }
        if (named.endpoint().port() != picked) {
            answered.join(); // The first connection can overtake the answer that says which port was picked.
        }
        return picked != 0
                && named.endpoint().equals(new Endpoint(own.endpoint().host(), picked));
    }

    /** Asks for the port once. */
    void request() throws IOException, InterruptedException {
        var answering = new CompletableFuture<Boolean>();
        answered = answering;
        SlicStream stream = null;
        try {
            stream = outlet.open(forward.bind().toListen(), List.of(this), Outlet.OPEN_TIMEOUT).stream();
            Answer answer = Preamble.awaitAnswer(stream, Outlet.ANSWER_TIMEOUT);
            if (answer.status() != Answer.Status.CONNECTED) {
                throw new IOException("the server will not listen on " + forward.bind() + ": " + why(answer.status()));
            }
            picked = answer.address().port();
            Addresses.announce(
                    forward.bind() instanceof Place.Unix path
                            ? path.toString()
                            : Addresses.format(new Place.Port(answer.address(), false).address()));
            lease = stream;
            // A link that the client has left for another server still resumes, and would keep the port there.
            Connections.control(stream.connection()).whenClosing(stream::abort);
        } catch (IOException | RuntimeException | Error failure) {
            if (stream != null) {
                stream.abort();
            }
            throw failure;
        } finally {
            answering.complete(true);
        }
    }

    void start() {
        Crashes.keepRunning("slic-reverse", this::keep);
    }

    /** Gives the port up. Connections that came through it go on. */
    void stop() {
        stopping = true;
        release();
    }

    private boolean keep() throws InterruptedException {
        try {
            if (lease == null) {
                request();
            }
            lastComplaint = "";
            pause.reset();
            awaitLoss();
        } catch (IOException e) {
            String complaint = Messages.describe(e);
            if (!stopping && !complaint.equals(lastComplaint)) {
                Logging.LOG.log(Level.WARNING, "-R " + forward.bind() + " is down, and will be retried: " + complaint);
            }
            lastComplaint = complaint;
        }
        pause.sleep();
        return !stopping;
    }

    private void awaitLoss() {
        SlicStream stream = lease;
        try {
            if (stream != null && !stopping) {
                stream.input().read();
            }
        } catch (IOException e) {
            Logging.LOG.log(Level.DEBUG, () -> "lost -R " + forward.bind(), e);
        } finally {
            release();
            lease = null;
        }
    }

    private void release() {
        SlicStream stream = lease;
        if (stream != null) {
            stream.abort();
        }
    }

    private static String why(Answer.Status status) {
        return switch (status) {
            case NOT_ALLOWED -> "not allowed (see its --allow-listen)";
            case REFUSED -> "the port is in use, or cannot be bound";
            case CONNECTED, UNREACHABLE, UNSUPPORTED -> Outlet.explain(status);
        };
    }
}
