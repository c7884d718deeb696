package io.slic.socket.internal.impl;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.slic.SlicException;
import io.slic.SlicInputStream;
import io.slic.SlicOutputStream;
import io.slic.SlicStream;
import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.lang.ref.Reference;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/** Reads, writes and closes a stream by the rules of a connected TCP socket, for any number of threads. */
final class SocketIo {
    static final System.Logger LOG = System.getLogger("io.slic.socket");

    private static final int END = -1;

    /**
     * A close leaves the wait for a receipt to the JVM's exit if no more than this was written since the peer last spoke.
     * So little leaves at once and draws no window update, and short exchanges would pay a round trip each.
     */
    private static final int SMALL_TAIL = 16 * 1024;

    private final ConnectedStream link;
    private final SlicInputStream input;
    private final SlicOutputStream output;
    private final Closer closer;
    private volatile boolean closed;
    private volatile boolean settled;
    private volatile boolean inputShutDown;

    private final ReentrantLock readLock = new ReentrantLock();
    private boolean sawEnd;

    private final ReentrantLock writeLock = new ReentrantLock();
    private boolean writeFailed;
    private volatile boolean wrote;
    private final AtomicLong unanswered = new AtomicLong();

    /** The action runs once, when the socket needs its connection no more. */
    SocketIo(ConnectedStream link, Runnable afterClose) {
        this.link = link;
        this.input = link.stream.input();
        this.output = link.stream.output();
        this.closer = Closer.of(this, () -> {
            link.close();
            afterClose.run();
        });
    }

    static SocketException closedException() {
        return new SocketException("Socket closed");
    }

    int read(byte[] target, int offset, int length, int timeoutMillis) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0) {
            return 0;
        }
        Deadline limit = Deadline.afterSocketTimeout(timeoutMillis);
        try {
            return SocketInterrupts.asSocketCall(() -> readInTurn(target, offset, length, limit));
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
            wrote = true;
            SocketInterrupts.asSocketCall(() -> output.write(bytes));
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
            unanswered.addAndGet(length);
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
            LOG.log(Level.DEBUG, () -> "the socket to " + link.remote + " did not send everything", ended);
        }
        if (isUnproved() && !ClosedSockets.awaitAtExit(link.stream)) {
            ClosedSockets.await(link.stream, Deadline.after(ClosedSockets.PATIENCE));
        }
    }

    /** Takes {@code SO_LINGER}. When it returns the JVM may exit. */
    void close(int lingerSeconds) {
        if (settled) {
            return;
        }
        closed = true;
        if (lingerSeconds == 0) {
            link.reset();
        } else {
            link.close();
            deliver(lingerSeconds);
        }
        settled = true;
        closer.run();
    }

    private void deliver(int lingerSeconds) {
        SlicStream stream = link.stream;
        if (lingerSeconds > 0) {
            Deadline limit = Deadline.after(Duration.ofSeconds(lingerSeconds));
            if (!isUnproved()) {
                ClosedSockets.flush(stream, limit);
            } else if (!ClosedSockets.await(stream, limit)) {
                ClosedSockets.awaitAtExit(stream); // TCP too goes on sending when the linger time is over.
            }
        } else if (!isUnproved() || (unanswered.get() <= SMALL_TAIL && ClosedSockets.awaitAtExit(stream))) {
            ClosedSockets.flush(
                    stream, Deadline.never()); // The connection's timeouts bound it, at no cost for a timer.
        } else {
            ClosedSockets.await(stream, Deadline.after(ClosedSockets.PATIENCE));
        }
    }

    /** Bytes that the peer has refused, or that a lost connection has dropped, are past proving. */
    private boolean isUnproved() {
        return wrote && output.state() != SlicStream.State.ABORTED;
    }

    private int readInTurn(byte[] target, int offset, int length, Deadline limit)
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
            if (limit.isNever()) {
                input.clearTimeout();
            } else {
                input.setTimeout(limit.left());
            }
            int count = input.read(target, offset, length);
            sawEnd = count == END;
            if (!sawEnd) {
                unanswered.set(0);
            }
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

    private static void discardInput(SlicStream stream) {
        try {
            stream.input().transferTo(OutputStream.nullOutputStream());
        } catch (IOException ended) {
            LOG.log(Level.TRACE, () -> "stopped discarding the input of " + stream, ended);
        }
    }
}
