package io.slic.cli;

import io.slic.SlicStream;
import io.slic.socket.internal.Answer;
import io.slic.socket.internal.Endpoint;
import io.slic.socket.internal.Preamble;
import io.slic.socket.internal.Request;
import io.slic.tcp.SlicClient;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One {@code -R}: keeps a port open on the server, and asks for it again whenever it is lost. */
final class ReverseForward {
    private static final Duration FIRST_PAUSE = Duration.ofMillis(50);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(1);

    private final SlicClient client;
    private final Forward forward;
    private volatile int port;
    private volatile CompletableFuture<Boolean> answered = CompletableFuture.completedFuture(true);
    private volatile @Nullable SlicStream lease;
    private volatile boolean stopping;

    ReverseForward(SlicClient client, Forward forward) {
        this.client = client;
        this.forward = forward;
        this.port = forward.bind().port();
    }

    Endpoint target() {
        return forward.target();
    }

    /** Tells whether a stream from the server is for this forward. */
    boolean owns(Endpoint listener) {
        if (forward.bind().port() == 0 && listener.port() != port) {
            answered.join(); // The first connection can overtake the answer that says which port was picked.
        }
        return port != 0 && listener.equals(new Endpoint(forward.bind().host(), port));
    }

    /** Asks for the port once. */
    void request() throws IOException {
        SlicStream stream = client.openStream(ForwardedPort.OPEN_TIMEOUT);
        answered = new CompletableFuture<>();
        try {
            Preamble.send(stream, new Request(Request.Kind.LISTEN, forward.bind(), Endpoint.NONE));
            Answer answer = Preamble.awaitAnswer(stream, ForwardedPort.ANSWER_TIMEOUT);
            if (answer.status() != Answer.Status.CONNECTED) {
                throw new IOException("the server will not listen on " + forward.bind() + ": " + why(answer.status()));
            }
            port = answer.address().port();
            lease = stream;
            Addresses.announce(
                    InetSocketAddress.createUnresolved(answer.address().host(), port));
        } catch (IOException e) {
            stream.abort();
            throw e;
        } finally {
            answered.complete(true);
        }
    }

    void start() {
        Thread.ofVirtual().name("slic-reverse").start(this::keep);
    }

    /** Gives the port up. Connections that came through it go on. */
    void stop() {
        stopping = true;
        release();
    }

    private void keep() {
        String lastComplaint = "";
        Duration pause = FIRST_PAUSE;
        try {
            while (!stopping) {
                try {
                    if (lease == null) {
                        request();
                    }
                    lastComplaint = "";
                    pause = FIRST_PAUSE;
                    awaitLoss();
                } catch (IOException e) {
                    String complaint = Messages.describe(e);
                    if (!stopping && !complaint.equals(lastComplaint)) {
                        Logging.LOG.log(
                                Level.WARNING, "-R " + forward.bind() + " is down, and will be retried: " + complaint);
                    }
                    lastComplaint = complaint;
                    pause = pause.compareTo(LONGEST_PAUSE.dividedBy(2)) < 0 ? pause.multipliedBy(2) : LONGEST_PAUSE;
                }
                Thread.sleep(pause);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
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
            case CONNECTED, UNREACHABLE, UNSUPPORTED -> status.toString();
        };
    }
}
