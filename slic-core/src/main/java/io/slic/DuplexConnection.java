package io.slic;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.util.Optional;
import javax.net.ssl.SSLSession;

/**
 * A reliable, ordered byte stream in each direction: what a Slic connection runs on.
 *
 * <p>One thread reads while another writes and shuts the output down, so neither may wait for the other. Any thread
 * may call {@link #close} and the methods that describe the transport, which do not block.
 */
public interface DuplexConnection extends Closeable {
    /**
     * Joins any two streams. Closing one such stream may close the other, so the result claims no half-close. A call
     * that is blocked in a stream wakes on {@link #close} only if that stream lets it.
     *
     * @param input the bytes from the peer
     * @param output the bytes to the peer, flushed after each write
     * @return a transport that owns both streams
     */
    static DuplexConnection of(InputStream input, OutputStream output) {
        return new StreamPair(input, output, false);
    }

    /**
     * Talks to a child process over its standard input and output. Closing the result closes those pipes and leaves
     * the process to exit by itself; a call that is blocked in a pipe wakes only when the process does.
     *
     * @param process a process whose standard input and output are pipes
     * @return a transport that owns both pipes
     */
    static DuplexConnection of(Process process) {
        return new StreamPair(process.getInputStream(), process.getOutputStream(), true);
    }

    /**
     * Blocks until at least one byte or the end of input arrives.
     *
     * @param target a heap or direct buffer with room for at least one byte; its position advances
     * @return the number of bytes read, or -1 at the end of input
     * @throws IOException if the transport failed or was closed on this side
     */
    int read(ByteBuffer target) throws IOException;

    /**
     * Blocks until all remaining bytes are on their way. They must reach the peer with no further call.
     *
     * @param source a heap or direct buffer, which the caller reuses afterwards; its position advances to its limit
     * @throws IOException if the transport failed or was closed, or its output was shut down
     */
    void write(ByteBuffer source) throws IOException;

    /** {@return whether {@link #shutdownOutput} works; the answer never changes} */
    default boolean supportsHalfClose() {
        return false;
    }

    /**
     * Ends the output and leaves the input open. The peer reads all that was written, then the end. May block as a
     * write does.
     *
     * @throws IOException if the transport failed
     * @throws UnsupportedOperationException unless {@link #supportsHalfClose}
     */
    default void shutdownOutput() throws IOException {
        throw new UnsupportedOperationException("this transport has no half-close");
    }

    /**
     * Drops both directions without waiting for the peer, and wakes a blocked read or write. Bytes on their way may be
     * lost unless both outputs were shut down first. A second call does nothing.
     */
    @Override
    void close() throws IOException;

    /**
     * Advises code that calls this transport itself, such as the test kit. A connection uses platform threads either way.
     *
     * @return whether a blocked call may hold on to a carrier thread, so that platform threads should make them
     */
    default boolean needsPlatformThreads() {
        return false;
    }

    /** {@return whether direct buffers save this transport a copy, as they do for a socket channel} */
    default boolean prefersDirectBuffers() {
        return false;
    }

    /** {@return this side's address, if the transport has one} */
    default Optional<SocketAddress> localAddress() {
        return Optional.empty();
    }

    /** {@return the peer's address, if the transport has one} */
    default Optional<SocketAddress> remoteAddress() {
        return Optional.empty();
    }

    /** {@return the TLS session, if the transport is encrypted} */
    default Optional<SSLSession> sslSession() {
        return Optional.empty();
    }

    /** {@return the protocol agreed by ALPN, if any} */
    default Optional<String> applicationProtocol() {
        return Optional.empty();
    }
}
