package io.slic.internal.driver;

import java.io.Closeable;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.util.Optional;
import javax.net.ssl.SSLSession;

/**
 * A transport as the driver sees it. One with a {@link #channel} never blocks, and one thread at a time uses it. One
 * without blocks, and has a reader and a writer.
 */
public interface Link extends Closeable {
    /** A public transport that can be run without blocking. */
    interface Source {
        Link toLink() throws IOException;
    }

    /** The non-blocking channel whose readiness tells when to try again. */
    Optional<SelectableChannel> channel();

    /** Returns how many bytes were read, which is 0 if there are none now, or -1 at the end. */
    int read(ByteBuffer target) throws IOException;

    /** Whether a read would give something although the channel is not ready. */
    default boolean hasBufferedInput() {
        return false;
    }

    /** Returns whether everything is on its way. If not, it is called again with the same buffer. */
    boolean write(ByteBuffer source) throws IOException;

    boolean supportsHalfClose();

    /** Returns whether that is done. If not, it is called again. */
    boolean shutdownOutput() throws IOException;

    boolean prefersDirectBuffers();

    Optional<SocketAddress> localAddress();

    Optional<SocketAddress> remoteAddress();

    Optional<SSLSession> sslSession();

    Optional<String> applicationProtocol();
}
