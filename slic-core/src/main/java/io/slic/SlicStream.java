package io.slic;

import io.slic.internal.blocking.BlockingStream;
import io.slic.internal.protocol.Stream;
import io.slic.internal.support.UnclosableOutput;
import io.slic.internal.wire.Frame;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.ByteChannel;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One stream of a connection: like a socket, but costing no round trip to open. A bidirectional stream has an input and
 * an output; a unidirectional one has only the opener's output and the acceptor's input.
 *
 * <p>Any thread may call these methods. None of them blocks or throws a checked exception. The futures take constant
 * memory however often they are asked for, as {@link SlicConnection#whenEnded} describes.
 */
public final class SlicStream implements Closeable {
    /** How far one direction of a stream has come. */
    public enum State {
        /** Bytes may still be written to it. */
        OPEN,
        /** The writer has ended it cleanly, and bytes are still unread or on their way. */
        FINISHING,
        /** It ended cleanly, and nothing is left to do. */
        FINISHED,
        /** It was cut short: by an abort, by the reader closing early, or by the end of the connection. */
        ABORTED
    }

    private final SlicConnection connection;
    final BlockingStream stream;
    private final SlicInputStream input;
    private final SlicOutputStream output;

    /** Made on demand, under the connection's lock. */
    private @Nullable StreamChannel channel;

    SlicStream(SlicConnection connection, BlockingStream stream) {
        this.connection = connection;
        this.stream = stream;
        this.input = new SlicInputStream(stream);
        this.output = new SlicOutputStream(stream);
    }

    /**
     * Gives the direction that this side reads.
     *
     * @return the same object each time
     * @throws IllegalStateException if this is a unidirectional stream that this side opened
     */
    public SlicInputStream input() {
        if (!stream.hasInput()) {
            throw new IllegalStateException("a unidirectional stream has no input on the side that opened it");
        }
        return input;
    }

    /**
     * Gives the direction that this side writes.
     *
     * @return the same object each time
     * @throws IllegalStateException if this is a unidirectional stream that the peer opened
     */
    public SlicOutputStream output() {
        if (!stream.hasOutput()) {
            throw new IllegalStateException("a unidirectional stream has no output on the side that accepted it");
        }
        return output;
    }

    /**
     * Writes one message and ends the output cleanly. If the writer throws, the stream is aborted, so that the peer cannot
     * take a part for the whole, as it would after a try-with-resources. It blocks as the writes do.
     *
     * @param writer writes the message
     * @throws IOException what the writer throws, or what {@link SlicOutputStream#close} does
     * @throws IllegalStateException if the stream has no output
     */
    public void writeMessage(MessageWriter writer) throws IOException {
        SlicOutputStream target = output();
        boolean whole = false;
        try {
            writer.writeTo(new UnclosableOutput(target));
            whole = true;
        } finally {
            if (!whole) {
                abort();
            }
        }
        // The writer may have swallowed the timeout of a write.
        if (stream.get(each -> each.output().isMidWrite())) {
            abort();
            throw new IOException("a write of the message was cut short");
        }
        target.close();
    }

    /**
     * Gives the stream as a blocking channel, for code that wants the JDK's channel interfaces. It shares the timeouts
     * of the input and the output, and closing it closes the stream. Unlike most channels, it survives an interrupt.
     *
     * @return the same object each time
     */
    public ByteChannel channel() {
        return stream.get(unused -> {
            if (channel == null) {
                channel = new StreamChannel(stream, input, output);
            }
            return channel;
        });
    }

    /** {@return the connection that carries this stream} */
    public SlicConnection connection() {
        return connection;
    }

    /** {@return whether only the opener can write} */
    public boolean isUnidirectional() {
        return !stream.hasInput() || !stream.hasOutput();
    }

    /** {@return the ID on the wire, which a stream that this side opened gets when its first frame is sent} */
    public OptionalLong id() {
        return stream.get(each -> each.hasId() ? OptionalLong.of(each.id()) : OptionalLong.empty());
    }

    /** {@return the urgency of this side's writes, from 0 (most urgent) to 7; at first 3} */
    public int urgency() {
        return stream.get(each -> each.output().urgency());
    }

    /**
     * Sets the priority of this side's writes, including bytes that are queued already. When the transport is the
     * bottleneck, more urgent streams go first and equal ones take turns. The peer is not told.
     *
     * @param urgency from 0 (most urgent) to 7, as in RFC 9218
     * @throws IllegalArgumentException if it is out of range
     */
    public void setUrgency(int urgency) {
        Arguments.inRange("urgency", urgency, 0, Stream.URGENCIES - 1);
        stream.change(each -> each.output().setUrgency(urgency));
    }

    /**
     * Tells as soon as either direction is cut short by anything but this side's own close: the peer stopped reading
     * or aborted, this side aborted, or the connection ended. A handler uses it to give up work that nobody waits for.
     *
     * @return a future of the first such cause, completed on a thread of its own; never, if the stream ends cleanly
     */
    public CompletableFuture<SlicException> whenCancelled() {
        return watchers().cancelled.ask();
    }

    /**
     * Tells when both directions are over on the wire and the stream's slot is free. For a stream that this side
     * opened and finished, that includes the peer having read or discarded it. Only a code tells those apart, so
     * this is no acknowledgement.
     *
     * @return a future of what {@link #whenCancelled} gives, or of nothing if the stream ended cleanly; it is completed
     *     on a thread of its own
     */
    public CompletableFuture<Optional<SlicException>> whenEnded() {
        return watchers().ended.ask();
    }

    /**
     * Closes the output and the input, as a socket does: written bytes are still delivered, followed by a clean end.
     * But if a write timed out or was interrupted and its rest was never written, this aborts the output, so that the
     * peer does not take the part for the whole. After any other failure in the middle of a message, call {@link
     * #abort()} first.
     *
     * <p>A stream that was never written or flushed only gives up its slot, and the peer never hears of it. A second
     * call does nothing.
     */
    @Override
    public void close() {
        stream.close();
    }

    /**
     * Cuts both directions short. Unsent and unread bytes are dropped, and the peer's calls throw. The connection's
     * {@code close()} neither waits for an aborted stream nor reports it.
     *
     * <p>A cancelled call always gives its slot back. If the whole request has been sent, the peer is told to drop what
     * it has not read of it: at once if it has no extensions, and otherwise when no other slot is free. A one-way stream
     * or a reply whose end has been sent cannot be called back.
     */
    public void abort() {
        stream.abort(Frame.NO_CODE);
    }

    /**
     * Aborts with a code for the peer's {@link SlicException#code}. A peer without that extension gets no code.
     *
     * @param code from 0 to 2^62-1
     * @throws IllegalArgumentException if it is out of range
     */
    public void abort(long code) {
        stream.abort(Arguments.code(code));
    }

    @Override
    public String toString() {
        return stream + " of " + connection;
    }

    private StreamWatchers watchers() {
        return (StreamWatchers) stream.watch(StreamWatchers::new);
    }
}
