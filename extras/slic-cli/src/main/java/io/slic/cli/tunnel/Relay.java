package io.slic.cli.tunnel;

import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.cli.console.Crashes;
import io.slic.cli.console.Logging;
import io.slic.cli.console.Messages;
import io.slic.cli.flags.Units;
import io.slic.tcp.internal.forward.SocketWrites;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Joins a prepared socket to a stream. Each direction's clean end passes through by itself; anything else becomes a reset, so
 * that a cut transfer never looks whole.
 */
final class Relay implements Slots.Holder {
    /** How long a socket may take over the last bytes of a stream whose other end has gone. */
    private static final Duration ORPHAN_TIMEOUT = Duration.ofMinutes(2);

    private static final Duration LAST_WORDS_TIMEOUT = Duration.ofSeconds(1);

    private final SocketChannel socket;
    private final Uplink uplink;
    private final Passage passage;
    private final CompletableFuture<Boolean> sent = new CompletableFuture<>();
    private final CompletableFuture<Boolean> received = new CompletableFuture<>();
    private final SocketWrites writes = new SocketWrites();
    private volatile boolean writeFailed;
    private volatile boolean wasCut;
    private volatile boolean forwarding;
    private volatile long lastMoved = System.nanoTime();

    /** What must be read from the stream before its data. Sending does not wait for it. */
    interface Prologue {
        Prologue NONE = () -> {};

        void read() throws IOException;
    }

    Relay(SocketChannel socket, SlicStream stream, Passage passage) {
        this.socket = socket;
        this.uplink = new Uplink(stream);
        this.passage = passage;
    }

    /** For the prologue: goes on with another stream, since the first was never answered. */
    void moveTo(SlicStream next) {
        uplink.moveTo(next);
    }

    /**
     * A socket that is not being read cannot show that its peer has left, and after a half-close one side may never do
     * its part. A write to the socket that is still under way does show that someone is there.
     */
    @Override
    public Duration stuckFor() {
        return (isHalfClosed() || forwarding) && !writes.isUnderWay() ? silence() : Duration.ZERO;
    }

    @Override
    public void evict() {
        giveUp("it was stuck for " + silence().toSeconds() + "s, and another connection needs its place");
    }

    void endIfHalfClosedFor(Duration timeout) {
        if (isHalfClosed() && socket.isOpen() && silence().compareTo(timeout) >= 0) {
            giveUp("it was half-closed and silent for " + Units.format(timeout) + " (see --half-close-timeout)");
        }
    }

    /** Blocks until both directions are over, and closes the socket and the stream. */
    void run(Prologue prologue) {
        try {
            Thread.startVirtualThread(this::send);
            prologue.read();
            uplink.settle();
            SlicStream stream = uplink.stream();
            var unused = stream.whenEnded().thenAccept(cause -> cause.ifPresent(this::onCutShort));
            receive(stream);
            moved();
            received.complete(true);
            sent.join();
            socket.close();
            if (!wasCut && !writeFailed) {
                passage.endWhole();
            }
            stream.close();
        } catch (IOException | RuntimeException | Error e) {
            fail(e);
        }
    }

    private boolean isHalfClosed() {
        return sent.isDone() || received.isDone();
    }

    private void moved() {
        lastMoved = System.nanoTime();
    }

    private Duration silence() {
        return Duration.ofNanos(System.nanoTime() - lastMoved);
    }

    private void giveUp(String why) {
        Logging.LOG.log(Level.INFO, () -> "reset a connection to " + passage.target() + ": " + why);
        cut();
    }

    private void receive(SlicStream stream) throws IOException {
        try {
            StreamReader.copy(stream.input(), this::write);
            Sockets.endOutput(socket);
        } catch (SlicException | ClosedChannelException e) {
            throw e;
        } catch (IOException e) {
            // The socket's peer has gone, but what it said first, such as why, may still be waiting to be read.
            writeFailed = true;
            stream.input().close();
        }
    }

    private void write(ByteBuffer bytes) throws IOException {
        writes.run(() -> {
            while (bytes.hasRemaining()) {
                passage.count(0, socket.write(bytes));
                moved();
            }
        });
    }

    private void send() {
        try {
            SocketReader.copy(socket, new StreamOutput());
            if (writes.sawReset()) {
                throw new IOException("Connection reset");
            }
            uplink.end();
        } catch (ClosedChannelException | SlicException e) {
            // The other thread closed the socket, or the stream is over and that thread will find out.
            Logging.LOG.log(Level.TRACE, () -> "stopped sending on " + uplink.stream());
        } catch (IOException e) {
            deliverLastWords();
            fail(e);
        } catch (InterruptedException | RuntimeException | Error e) {
            fail(e);
        } finally {
            moved();
            sent.complete(true);
        }
    }

    /** An abort drops unsent bytes. A peer of 0.2.0 drops unread ones too, so they get a round trip's start. */
    private void deliverLastWords() {
        SlicStream stream = uplink.stream();
        try {
            stream.output().setTimeout(LAST_WORDS_TIMEOUT);
            stream.output().flush();
            stream.connection().ping(LAST_WORDS_TIMEOUT);
        } catch (IOException e) {
            Logging.LOG.log(Level.TRACE, () -> "the last bytes of " + stream + " may be lost");
        }
    }

    /** Frees threads that are blocked on the socket, where they cannot see that the stream has ended. */
    private void onCutShort(SlicException cause) {
        boolean aborted = uplink.stream().input().state() == SlicStream.State.ABORTED && !writeFailed;
        sent.complete(true);
        var unused = received.completeOnTimeout(
                        false, (aborted ? LAST_WORDS_TIMEOUT : ORPHAN_TIMEOUT).toMillis(), TimeUnit.MILLISECONDS)
                .thenAccept(inTime -> {
                    if (!inTime) {
                        fail(cause);
                    }
                });
    }

    private void fail(Throwable cause) {
        cut();
        if (cause instanceof IOException) {
            Logging.LOG.log(Level.DEBUG, () -> "reset " + uplink.stream() + ": " + Messages.describe(cause));
        } else {
            Crashes.survive(cause);
        }
    }

    private void cut() {
        wasCut = true;
        try {
            uplink.abort();
            Sockets.reset(socket);
        } finally {
            sent.complete(true);
            received.complete(true);
        }
    }

    /** Drops what the stream no longer wants: a program that is blocked in a write may never read its reply. */
    private final class StreamOutput implements SocketReader.Sink {
        @Override
        public int room() {
            return sent.isDone() ? Integer.MAX_VALUE : uplink.stream().output().writableBytes();
        }

        @Override
        public void accept(ByteBuffer bytes) throws IOException {
            if (sent.isDone()) {
                return;
            }
            moved();
            forwarding = true;
            try {
                passage.count(bytes.remaining(), 0);
                uplink.write(bytes);
            } catch (SlicException unwanted) {
                sent.complete(true);
            } finally {
                forwarding = false;
            }
        }
    }
}
