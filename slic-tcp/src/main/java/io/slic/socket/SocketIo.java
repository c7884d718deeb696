package io.slic.socket;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.slic.SlicException;
import io.slic.SlicInputStream;
import io.slic.SlicOutputStream;
import io.slic.SlicStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;

/** Reads, writes and closes a stream by the rules of a connected TCP socket, for any number of threads. */
final class SocketIo {
    static final System.Logger LOG = System.getLogger("io.slic.socket");

    /** The JDK closes a socket that the program has lost, and some programs live on that. */
    private static final Cleaner CLEANER = Cleaner.create();

    private static final int END = -1;

    private final Link link;
    private final SlicInputStream input;
    private final SlicOutputStream output;
    private final Cleaner.Cleanable closer;
    private volatile boolean closed;
    private volatile boolean inputShutDown;

    private final ReentrantLock readLock = new ReentrantLock();
    private boolean sawEnd;

    private final ReentrantLock writeLock = new ReentrantLock();
    private boolean writeFailed;

    SocketIo(Link link) {
        this.link = link;
        this.input = link.stream.input();
        this.output = link.stream.output();
        this.closer = CLEANER.register(this, link::close);
    }

    static SocketException closedException() {
        return new SocketException("Socket closed");
    }

    int read(byte[] target, int offset, int length, int timeoutMillis) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0) {
            return 0;
        }
        TimeLimit limit = TimeLimit.ofMillis(timeoutMillis);
        try {
            return Blocking.asSocketCall(() -> readInTurn(target, offset, length, limit));
        } catch (SocketTimeoutException timeout) {
            throw new SocketTimeoutException("Read timed out");
        } catch (SlicException ended) {
            if (inputShutDown && !closed) {
                return END;
            }
            throw closed ? closedException() : new SocketException("Connection reset", ended);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    int available() throws IOException {
        if (closed) {
            throw closedException();
        }
        try {
            return inputShutDown ? 0 : input.available();
        } catch (SlicException reportedByRead) {
            return 0;
        }
    }

    void write(byte[] source, int offset, int length) throws IOException {
        ByteBuffer bytes = ByteBuffer.wrap(source, offset, length);
        if (length == 0) {
            return;
        }
        writeLock.lock();
        try {
            Blocking.asSocketCall(() -> output.write(bytes));
        } catch (InterruptedIOException interrupt) {
            throw interrupt;
        } catch (IOException ended) {
            if (closed) {
                throw closedException();
            }
            boolean forgiven = !writeFailed && length <= BaseSocketImpl.BUFFER_SIZE && isPeersClose(ended);
            writeFailed = true;
            if (!forgiven) {
                throw new SocketException("Broken pipe", ended);
            }
        } finally {
            writeLock.unlock();
            Reference.reachabilityFence(this);
        }
    }

    /** What the peer still sends is dropped, unless a read is blocked: only telling the peer to stop wakes that. */
    void shutdownInput() {
        inputShutDown = true;
        if (!readLock.tryLock()) {
            input.close();
            return;
        }
        try {
            input.clearTimeout();
            SlicStream stream = link.stream;
            Thread.ofVirtual().name("slic-socket-discard").start(() -> discardInput(stream));
        } finally {
            readLock.unlock();
        }
    }

    void shutdownOutput() {
        try {
            output.close();
        } catch (IOException ended) {
            logLoss(ended);
        }
    }

    /** Takes {@code SO_LINGER}. As with TCP, bytes that can no longer be delivered are no error here. */
    void close(int lingerSeconds) {
        closed = true;
        if (lingerSeconds == 0) {
            link.reset();
        } else {
            link.close();
            awaitSent(lingerSeconds);
        }
        closer.clean();
    }

    private void awaitSent(int lingerSeconds) {
        TimeLimit limit = TimeLimit.ofMillis(Math.max(0, lingerSeconds) * 1000L);
        try {
            Blocking.uninterruptibly(() -> {
                output.setTimeout(limit.left());
                output.flush();
                return true;
            });
        } catch (IOException unsent) {
            logLoss(unsent);
        }
    }

    private int readInTurn(byte[] target, int offset, int length, TimeLimit limit)
            throws IOException, InterruptedException {
        if (!readLock.tryLock() && !readLock.tryLock(limit.nanosLeft(), NANOSECONDS)) {
            throw new SocketTimeoutException();
        }
        try {
            if (closed && !sawEnd) {
                throw closedException();
            }
            if (sawEnd || inputShutDown) {
                return END;
            }
            limit.applyTo(input);
            int count = input.read(target, offset, length);
            sawEnd = count == END;
            return count;
        } finally {
            readLock.unlock();
        }
    }

    /**
     * TCP takes one write to a peer that has closed. A server depends on that when it greets, or sends a TLS session
     * ticket to, a client that has already said everything and gone.
     */
    private boolean isPeersClose(IOException failure) {
        return failure instanceof SlicException ended
                && ended.reason() == SlicException.Reason.STOPPED
                && input.state() != SlicStream.State.ABORTED;
    }

    private void logLoss(IOException cause) {
        LOG.log(Level.DEBUG, () -> "the socket to " + link.remote + " did not send everything", cause);
    }

    private static void discardInput(SlicStream stream) {
        try {
            stream.input().transferTo(OutputStream.nullOutputStream());
        } catch (IOException ended) {
            LOG.log(Level.TRACE, () -> "stopped discarding the input of " + stream, ended);
        }
    }
}
