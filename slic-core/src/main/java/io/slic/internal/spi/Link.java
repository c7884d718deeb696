package io.slic.internal.spi;

import java.io.Closeable;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.util.Optional;
import javax.net.ssl.SSLSession;

/**
 * A transport as the driver sees it. One with a {@link #channel} never blocks, and one thread at a time uses it. One
 * without blocks, and has a reader and a writer. Links stack, as TLS does on a socket.
 */
public interface Link extends Closeable {
    /** A public transport that may be able to run without blocking. */
    interface Source {
        /** The transport must not be used afterwards, if this gives a link. */
        Optional<Link> toLink() throws IOException;

        static Optional<Link> linkOf(Object transport) throws IOException {
            return transport instanceof Source source ? source.toLink() : Optional.empty();
        }
    }

    /** The non-blocking channel whose readiness tells when to try again. */
    Optional<SelectableChannel> channel();

    /** Which of the channel's operations to watch for. A layer that holds a direction up takes that one out. */
    default int interest(int wanted) {
        return wanted;
    }

    /** Sets who is told when the link may go on although its channel shows nothing new. It must not block. */
    default void onChange(Runnable listener) {}

    /** Returns how many bytes were read, which is 0 if there are none now, or -1 at the end. */
    int read(ByteBuffer target) throws IOException;

    /** Whether a read would give something although the channel is not ready. */
    default boolean hasBufferedInput() {
        return false;
    }

    /** Returns whether everything is on its way. If not, it is called again with the same buffer. */
    boolean write(ByteBuffer source) throws IOException;

    /** Whether the link writes from several buffers as cheaply as from one. */
    default boolean canGather() {
        return false;
    }

    /** Writes the buffers in order, as the other does with one. */
    default boolean write(ByteBuffer[] sources) throws IOException {
        for (ByteBuffer source : sources) {
            if (source.hasRemaining() && !write(source)) {
                return false;
            }
        }
        return true;
    }

    boolean supportsHalfClose();

    /** Ends the output cleanly, which without half-close may end the input too. If it returns false, it is called again. */
    boolean shutdownOutput() throws IOException;

    boolean prefersDirectBuffers();

    Optional<SocketAddress> localAddress();

    Optional<SocketAddress> remoteAddress();

    Optional<SSLSession> sslSession();

    Optional<String> applicationProtocol();
}
