package io.slic.cli;

import io.slic.SlicException;
import io.slic.SlicStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Joins a socket to a stream. Each direction's clean end passes through by itself; anything else becomes a reset, so
 * that a cut transfer never looks whole.
 */
final class Relay {
    /** How long a socket may take over the last bytes of a stream whose other end has gone. */
    private static final Duration ORPHAN_TIMEOUT = Duration.ofMinutes(2);

    private static final Duration LAST_WORDS_TIMEOUT = Duration.ofSeconds(1);
    private static final Duration WRITE_VERDICT_TIMEOUT = Duration.ofMillis(500);

    private final SocketChannel socket;
    private final SlicStream stream;
    private final CompletableFuture<Boolean> sent = new CompletableFuture<>();
    private final CompletableFuture<Boolean> received = new CompletableFuture<>();
    private final ReentrantLock writing = new ReentrantLock(true);
    private volatile boolean writeFailed;
    private volatile boolean writeSawReset;

    /** What must be read from the stream before its data. Sending does not wait for it. */
    interface Prologue {
        void read() throws IOException;
    }

    private Relay(SocketChannel socket, SlicStream stream) {
        this.socket = socket;
        this.stream = stream;
    }

    /** Blocks until both directions are over, and closes the socket and the stream. */
    static void run(SocketChannel socket, SlicStream stream, Prologue prologue) {
        new Relay(socket, stream).run(prologue);
    }

    /** Closes a socket so that its peer gets an error and not an end. */
    static void reset(SocketChannel socket) {
        try (socket) {
            socket.setOption(StandardSocketOptions.SO_LINGER, 0);
        } catch (IOException alreadyGone) {
            Logging.LOG.log(Level.TRACE, () -> "a socket was closed before its reset");
        }
    }

    private void run(Prologue prologue) {
        try {
            socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
            // Until both directions end, any close is a reset, even the kernel's when this process is killed.
            socket.setOption(StandardSocketOptions.SO_LINGER, 0);
            Thread.startVirtualThread(this::send);
            var unused = stream.whenEnded().thenAccept(cause -> cause.ifPresent(this::onCutShort));
            prologue.read();
            receive();
            received.complete(true);
            sent.join();
            socket.setOption(StandardSocketOptions.SO_LINGER, -1);
            socket.close();
            stream.close();
        } catch (IOException | RuntimeException | Error e) {
            fail(e);
        }
    }

    private void receive() throws IOException {
        try {
            stream.input().transferTo(new SocketOutput());
            socket.shutdownOutput();
        } catch (SlicException | ClosedChannelException e) {
            throw e;
        } catch (IOException e) {
            // The socket's peer has gone, but what it said first, such as why, may still be waiting to be read.
            writeFailed = true;
            stream.input().close();
        }
    }

    private void send() {
        try {
            SocketReader.copy(socket, this::forward);
            if (endIsAReset()) {
                throw new IOException("Connection reset");
            }
            stream.output().close();
        } catch (ClosedChannelException | SlicException e) {
            // The other thread closed the socket, or the stream is over and that thread will find out.
            Logging.LOG.log(Level.TRACE, () -> "stopped sending on " + stream);
        } catch (IOException e) {
            deliverLastWords();
            fail(e);
        } catch (InterruptedException | RuntimeException | Error e) {
            fail(e);
        } finally {
            sent.complete(true);
        }
    }

    private void forward(ByteBuffer bytes) throws IOException {
        if (sent.isDone()) {
            return;
        }
        try {
            stream.output().write(bytes);
        } catch (SlicException unwanted) {
            // Go on reading, and drop it: a program that is blocked in a write may never read the rest of its reply.
            sent.complete(true);
        }
    }

    /**
     * The kernel reports a reset to one call only. If a write took the report, a read sees what looks like a clean end,
     * so hear from any write in progress first. One that stays blocked shows that there was no reset.
     */
    private boolean endIsAReset() throws InterruptedException {
        if (writing.tryLock(WRITE_VERDICT_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)) {
            writing.unlock();
        }
        return writeSawReset;
    }

    /** An abort drops unread bytes, so give those that came before a reset a round trip's start. */
    private void deliverLastWords() {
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
        if (stream.input().state() == SlicStream.State.ABORTED && !writeFailed) {
            fail(cause);
            return;
        }
        sent.complete(true);
        var unused = received.completeOnTimeout(false, ORPHAN_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
                .thenAccept(inTime -> {
                    if (!inTime) {
                        fail(cause);
                    }
                });
    }

    private void fail(Throwable cause) {
        Level level = cause instanceof IOException ? Level.DEBUG : Level.ERROR;
        Logging.LOG.log(level, () -> "reset " + stream + ": " + Messages.describe(cause));
        stream.abort();
        reset(socket);
        sent.complete(true);
        received.complete(true);
    }

    /** Takes the stream's own receive buffers, so that this direction needs none. */
    private final class SocketOutput extends OutputStream {
        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value});
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            writing.lock();
            try {
                for (var rest = ByteBuffer.wrap(bytes, offset, length); rest.hasRemaining(); ) {
                    socket.write(rest);
                }
            } catch (IOException e) {
                // A broken pipe means that the clean end came first. In another language it counts as a reset.
                writeSawReset = !"Broken pipe".equals(e.getMessage());
                throw e;
            } finally {
                writing.unlock();
            }
        }
    }
}
