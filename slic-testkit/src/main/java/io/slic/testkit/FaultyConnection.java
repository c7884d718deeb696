package io.slic.testkit;

import static java.nio.channels.SelectionKey.OP_READ;
import static java.nio.channels.SelectionKey.OP_WRITE;
import static java.util.Objects.requireNonNull;

import io.slic.DuplexConnection;
import io.slic.internal.spi.ForwardingLink;
import io.slic.internal.spi.Link;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Wraps one end of any transport and misbehaves on command. Until told otherwise it passes everything through.
 *
 * <p>Around a socket channel it needs no thread, so its faults reach the code that runs real sockets and TLS.
 *
 * <p>Any thread may give a command at any time, and none blocks. A write that has already reached the wrapped transport
 * is not called back; use {@link #fragment} to let a fault strike in the middle of one.
 */
public final class FaultyConnection extends ForwardingConnection {
    private final Gate reads = new Gate();
    private final Gate writes = new Gate();
    private final AtomicLong bytesRead = new AtomicLong();
    private final AtomicLong bytesWritten = new AtomicLong();
    private volatile int fragmentSize = Integer.MAX_VALUE;
    private volatile long inputCut = Long.MAX_VALUE;
    private volatile long outputCut = Long.MAX_VALUE;
    private volatile boolean silent;
    private volatile boolean halfCloseHidden;
    private volatile @Nullable IOException readFailure;

    private FaultyConnection(DuplexConnection transport) {
        super(transport);
    }

    /**
     * Wraps a transport.
     *
     * @param transport the transport, which the result owns
     * @return a connection with no fault yet
     */
    public static FaultyConnection of(DuplexConnection transport) {
        return new FaultyConnection(transport);
    }

    /**
     * Splits reads and writes into small pieces.
     *
     * @param maxSize the most bytes in one piece
     * @return this
     * @throws IllegalArgumentException if the size is below 1
     */
    public FaultyConnection fragment(int maxSize) {
        if (maxSize < 1) {
            throw new IllegalArgumentException("maxSize must be at least 1, not " + maxSize);
        }
        fragmentSize = maxSize;
        return this;
    }

    /**
     * Blocks reads, even one that is under way, until {@link #resume}. No byte is lost.
     *
     * @return this
     */
    public FaultyConnection stallReads() {
        reads.shut();
        return this;
    }

    /**
     * Blocks writes until {@link #resume}, as a full socket does. No byte is lost.
     *
     * @return this
     */
    public FaultyConnection stallWrites() {
        writes.shut();
        return this;
    }

    /**
     * Ends both kinds of stall.
     *
     * @return this
     */
    public FaultyConnection resume() {
        if (!silent) {
            reads.open();
        }
        writes.open();
        return this;
    }

    /**
     * Pulls the cable, for good: reads block, writes vanish, and neither side gets an error. The peer still sees
     * {@link #close}.
     *
     * @return this
     */
    public FaultyConnection goSilent() {
        silent = true;
        return stallReads();
    }

    /**
     * Ends the input early: the read after this many bytes gives -1 and closes the wrapped transport.
     *
     * @param offset the count of bytes read since wrapping
     * @return this
     * @throws IllegalArgumentException if the offset is negative
     */
    public FaultyConnection cutInputAt(long offset) {
        inputCut = checkOffset(offset);
        return this;
    }

    /**
     * Ends the output early: the write that would pass this many bytes sends those that fit, closes the wrapped
     * transport and fails.
     *
     * @param offset the count of bytes written since wrapping
     * @return this
     * @throws IllegalArgumentException if the offset is negative
     */
    public FaultyConnection cutOutputAt(long offset) {
        outputCut = checkOffset(offset);
        return this;
    }

    /**
     * Fails every read, as a reset does. This closes the wrapped transport, which is the only way to wake a read that
     * is under way, so writes fail in the same way.
     *
     * @param failure what they throw
     * @return this
     */
    public FaultyConnection failReads(IOException failure) {
        readFailure = requireNonNull(failure, "failure");
        reads.fail(failure);
        writes.fail(failure);
        try {
            transport.close();
        } catch (IOException e) {
            failure.addSuppressed(e);
        }
        return this;
    }

    /**
     * Fails stalled and later writes. Reads go on.
     *
     * @param failure what they throw
     * @return this
     */
    public FaultyConnection failWrites(IOException failure) {
        writes.fail(requireNonNull(failure, "failure"));
        return this;
    }

    /**
     * Makes this a transport with no half-close. Call it before handing the connection on.
     *
     * @return this
     */
    public FaultyConnection hideHalfClose() {
        halfCloseHidden = true;
        return this;
    }

    /** {@return how many bytes reads have returned} */
    public long bytesRead() {
        return bytesRead.get();
    }

    /** {@return how many bytes the wrapped transport has taken} */
    public long bytesWritten() {
        return bytesWritten.get();
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        reads.pass();
        int count = 0;
        int allowed = pieceSize(target, inputCut - bytesRead.get());
        if (allowed > 0) {
            try {
                count = transport.read(target.slice(target.position(), allowed));
            } catch (InterruptedIOException e) {
                throw e;
            } catch (IOException e) {
                reads.pass();
                throw e;
            }
            reads.pass();
        }
        // The cut may have been set while the read was under way.
        long beforeCut = inputCut - bytesRead.get();
        if (beforeCut <= 0) {
            transport.close();
            return -1;
        }
        count = (int) Math.min(count, beforeCut);
        if (count > 0) {
            target.position(target.position() + count);
            bytesRead.addAndGet(count);
        }
        return count;
    }

    @Override
    public void write(ByteBuffer source) throws IOException {
        while (source.hasRemaining()) {
            writes.pass();
            if (silent) {
                source.position(source.limit());
                return;
            }
            int count = nextPiece(source);
            try {
                transport.write(source.slice(source.position(), count));
            } catch (IOException e) {
                IOException injected = readFailure;
                throw injected == null ? e : injected;
            }
            source.position(source.position() + count);
            bytesWritten.addAndGet(count);
        }
    }

    @Override
    public boolean supportsHalfClose() {
        return !halfCloseHidden && transport.supportsHalfClose();
    }

    @Override
    public void shutdownOutput() throws IOException {
        if (!supportsHalfClose()) {
            throw new UnsupportedOperationException("this transport has no half-close");
        }
        writes.pass();
        if (!silent) {
            transport.shutdownOutput();
        }
    }

    @Override
    public void close() throws IOException {
        var closed = new IOException("the connection is closed");
        reads.fail(closed);
        writes.fail(closed);
        transport.close();
    }

    @Override
    Optional<Link> asLayer() throws IOException {
        return Link.Source.linkOf(transport).map(FaultyLink::new);
    }

    /** How much of the source to write next. Throws at the cut. */
    private int nextPiece(ByteBuffer source) throws IOException {
        int count = pieceSize(source, outputCut - bytesWritten.get());
        if (count == 0) {
            transport.close();
            throw new IOException("the connection was cut after " + bytesWritten + " bytes");
        }
        return count;
    }

    private int pieceSize(ByteBuffer buffer, long beforeCut) {
        return Math.clamp(beforeCut, 0, Math.min(buffer.remaining(), fragmentSize));
    }

    private static long checkOffset(long offset) {
        if (offset < 0) {
            throw new IllegalArgumentException("offset must not be negative, but is " + offset);
        }
        return offset;
    }

    /** The same faults on a link that never blocks. */
    private final class FaultyLink extends ForwardingLink {
        private boolean cutDue;

        FaultyLink(Link below) {
            super(below);
        }

        @Override
        public int interest(int wanted) {
            return below.interest(wanted) & ~(reads.holds() ? OP_READ : 0) & ~(writes.holds() ? OP_WRITE : 0);
        }

        @Override
        public void onChange(Runnable listener) {
            reads.onChange(listener);
            writes.onChange(listener);
            below.onChange(listener);
        }

        @Override
        public boolean hasBufferedInput() {
            return reads.hasFailed() || (!reads.holds() && (cutDue || below.hasBufferedInput()));
        }

        @Override
        public int read(ByteBuffer target) throws IOException {
            if (!reads.tryToPass()) {
                return 0;
            }
            int allowed = pieceSize(target, inputCut - bytesRead.get());
            if (allowed == 0 && target.hasRemaining()) {
                return -1;
            }
            int count = below.read(target.slice(target.position(), allowed));
            if (count > 0) {
                target.position(target.position() + count);
                cutDue = bytesRead.addAndGet(count) >= inputCut;
            }
            return count;
        }

        @Override
        public boolean write(ByteBuffer source) throws IOException {
            while (source.hasRemaining() && writes.tryToPass()) {
                if (silent) {
                    source.position(source.limit());
                    break;
                }
                ByteBuffer piece = source.slice(source.position(), nextPiece(source));
                boolean taken = below.write(piece);
                source.position(source.position() + piece.position());
                bytesWritten.addAndGet(piece.position());
                if (!taken) {
                    break;
                }
            }
            return !source.hasRemaining();
        }

        @Override
        public boolean supportsHalfClose() {
            return FaultyConnection.this.supportsHalfClose();
        }

        @Override
        public boolean shutdownOutput() throws IOException {
            return !supportsHalfClose() || (writes.tryToPass() && (silent || below.shutdownOutput()));
        }
    }
}
