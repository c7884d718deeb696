package io.slic.cli;

import io.slic.SlicStream;
import io.slic.socket.internal.Answer;
import io.slic.socket.internal.Endpoint;
import io.slic.socket.internal.Preamble;
import io.slic.socket.internal.Request;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** The end of a tunnel that listens, and opens a stream for each connection. */
final class ForwardedPort implements Closeable {
    static final Duration OPEN_TIMEOUT = Duration.ofSeconds(10);
    static final Duration ANSWER_TIMEOUT = Duration.ofSeconds(30);

    private static final int BACKLOG = 4096;
    private static final Duration PAUSE_AFTER_ERROR = Duration.ofMillis(50);

    private final ServerSocketChannel listener;
    private final InetSocketAddress address;
    private final CompletableFuture<Boolean> stopped = new CompletableFuture<>();
    private volatile @Nullable Thread acceptor;

    /** Where streams come from. */
    interface Opener {
        SlicStream openStream(Duration timeout) throws IOException;
    }

    private ForwardedPort(ServerSocketChannel listener) throws IOException {
        this.listener = listener;
        this.address = (InetSocketAddress) listener.getLocalAddress();
    }

    static ForwardedPort bind(Endpoint where) throws IOException {
        ServerSocketChannel listener = null;
        try {
            InetAddress host = InetAddress.getAllByName(where.host())[0];
            // Left to itself, the JDK would take 0.0.0.0 to mean every IPv6 address as well.
            listener = host instanceof Inet4Address
                    ? ServerSocketChannel.open(StandardProtocolFamily.INET)
                    : ServerSocketChannel.open();
            return new ForwardedPort(listener.bind(new InetSocketAddress(host, where.port()), BACKLOG));
        } catch (IOException | IllegalArgumentException e) {
            if (listener != null) {
                listener.close();
            }
            throw new IOException("cannot listen on " + where, e);
        }
    }

    InetSocketAddress address() {
        return address;
    }

    /** Starts to accept. Beyond {@code limit} connections at once, further ones wait in the kernel's backlog. */
    void start(Opener opener, Endpoint target, int limit, Executor relays) {
        acceptor = Thread.ofVirtual().name("slic-port-" + address.getPort()).start(() -> {
            try {
                acceptUntilClosed(opener, target, new Semaphore(limit), relays);
            } catch (InterruptedException | RejectedExecutionException closing) {
                Logging.LOG.log(Level.TRACE, () -> "stopped accepting on " + address);
            } finally {
                stopped.complete(true);
            }
        });
    }

    /** Frees the port. Connections that were accepted go on. */
    @Override
    public void close() throws IOException {
        listener.close();
        Thread thread = acceptor;
        if (thread != null) {
            thread.interrupt();
            stopped.join(); // The kernel listens until that thread has left accept().
        }
    }

    private void acceptUntilClosed(Opener opener, Endpoint target, Semaphore room, Executor relays)
            throws InterruptedException {
        boolean failing = false;
        while (listener.isOpen()) {
            room.acquire();
            try {
                SocketChannel socket = listener.accept();
                failing = false;
                relays.execute(() -> {
                    try {
                        forward(socket, opener, target);
                    } finally {
                        room.release();
                    }
                });
            } catch (IOException e) {
                // Most likely file descriptors have run out, which passes as connections end.
                room.release();
                if (!failing && listener.isOpen()) {
                    Logging.LOG.log(Level.WARNING, "cannot accept on " + Addresses.format(address) + " for now", e);
                }
                failing = true;
                Thread.sleep(PAUSE_AFTER_ERROR);
            }
        }
    }

    private static void forward(SocketChannel socket, Opener opener, Endpoint target) {
        SlicStream stream = null;
        try {
            SocketAddress origin = socket.getRemoteAddress();
            stream = opener.openStream(OPEN_TIMEOUT);
            Preamble.send(stream, new Request(Request.Kind.CONNECT, target, Endpoint.literalOf(origin)));
        } catch (IOException e) {
            Logging.LOG.log(Level.INFO, () -> "cannot forward to " + target, e);
            if (stream != null) {
                stream.abort();
            }
            Relay.reset(socket);
            return;
        }
        relay(socket, stream, target);
    }

    /** The first bytes travel with the request, which saves each connection a round trip. */
    private static void relay(SocketChannel socket, SlicStream stream, Endpoint target) {
        Relay.run(socket, stream, () -> {
            Answer.Status status = Preamble.awaitAnswer(stream, ANSWER_TIMEOUT).status();
            if (status != Answer.Status.CONNECTED) {
                Logging.LOG.log(Level.INFO, () -> "cannot forward to " + target + ": " + status);
                throw new IOException(status.toString());
            }
        });
    }
}
