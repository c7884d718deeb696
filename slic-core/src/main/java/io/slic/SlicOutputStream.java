package io.slic;

import static io.slic.internal.blocking.BlockingConnection.NO_TIMEOUT;

import io.slic.internal.blocking.BlockingStream;
import io.slic.internal.protocol.SendSide;
import io.slic.internal.wire.Frame;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;

/**
 * The bytes that this side writes on one stream. They leave promptly, with no {@link #flush} needed.
 *
 * <p>A write blocks until the peer has room for all its bytes and they are in a bounded queue. It throws {@link
 * SlicException} once the peer has stopped reading or the stream or connection has ended. A timeout throws {@link
 * java.net.SocketTimeoutException} and an interrupt {@link InterruptedIOException}; either leaves the stream usable,
 * and its {@code bytesTransferred} is exactly how many bytes of that write were taken. Apart from {@code flush}, no
 * other method blocks. Any thread may call any method. Writes take turns, so the bytes of each stay together, and
 * closing wakes a blocked one.
 */
public final class SlicOutputStream extends OutputStream {
    private final BlockingStream stream;
    private volatile long timeoutNanos = NO_TIMEOUT;

    SlicOutputStream(BlockingStream stream) {
        this.stream = stream;
    }

    /**
     * Limits how long each later write or flush may take in all.
     *
     * @param timeout the limit; zero does not wait at all
     * @throws IllegalArgumentException if it is negative
     */
    public void setTimeout(Duration timeout) {
        timeoutNanos = Arguments.nanos("timeout", timeout);
    }

    /** Lets later writes and flushes wait without limit, as they do at first. */
    public void clearTimeout() {
        timeoutNanos = NO_TIMEOUT;
    }

    @Override
    public void write(int value) throws IOException {
        writeAll(ByteBuffer.wrap(new byte[] {(byte) value}));
    }

    @Override
    public void write(byte[] source, int offset, int length) throws IOException {
        writeAll(ByteBuffer.wrap(source, offset, length));
    }

    /**
     * Writes all the remaining bytes of a heap or direct buffer, as {@link #write(byte[])} does.
     *
     * @param source the bytes; its position advances by what was taken, even if the write fails
     * @return how many were written
     * @throws IOException if the stream has ended, or the wait timed out or was interrupted
     */
    public int write(ByteBuffer source) throws IOException {
        int count = source.remaining();
        writeAll(source);
        return count;
    }

    /**
     * Blocks until the transport has taken every byte written so far, and the end too if the output is closed. On a
     * stream that has carried nothing, it tells the peer of the stream so that the peer can speak first; a peer
     * without that extension is told nothing.
     *
     * @throws SlicException if the bytes will never leave, or the stream was refused or its connection has ended
     */
    @Override
    public void flush() throws IOException {
        stream.flush(timeoutNanos);
    }

    /**
     * {@return how many bytes a write could take now without blocking} The streams of a connection share some of their
     * credit and their queue, so a write on another stream may lower it.
     */
    public int writableBytes() {
        return stream.get(each -> {
            each.output().askForCredit();
            return each.output().room();
        });
    }

    /** {@return how far this direction has come} */
    public SlicStream.State state() {
        return stream.get(each -> {
            SendSide side = each.output();
            if (side.failure() != null) {
                return SlicStream.State.ABORTED;
            }
            if (!side.finishRequested()) {
                return SlicStream.State.OPEN;
            }
            return side.state() == SendSide.State.CLOSED ? SlicStream.State.FINISHED : SlicStream.State.FINISHING;
        });
    }

    /**
     * Ends this direction cleanly: the peer reads the queued bytes and then the end. The other direction goes on. It
     * returns at once, and a second call does nothing. The end is clean even after a write that timed out. A peer that
     * has stopped reading is no error here, since it may have answered already.
     *
     * @throws SlicException if the stream was refused or the connection has ended, or if the stream carried no byte and
     *     the peer lacks the extension that could tell it so
     */
    @Override
    public void close() throws IOException {
        stream.finish();
    }

    /**
     * Cuts this direction short: unsent bytes are dropped and the peer's reads throw. The other direction goes on,
     * unless the peer has not heard of the stream yet, which ends it all. Once the end has been sent this does nothing.
     */
    public void abort() {
        stream.change(each -> each.output().abort(Frame.NO_CODE));
    }

    /**
     * Aborts with a code for the peer's {@link SlicException#code}. A peer without that extension gets no code.
     *
     * @param code from 0 to 2^62-1
     * @throws IllegalArgumentException if it is out of range
     */
    public void abort(long code) {
        Arguments.code(code);
        stream.change(each -> each.output().abort(code));
    }

    private void writeAll(ByteBuffer source) throws IOException {
        stream.write(source, timeoutNanos);
    }
}
