package io.slic.tcp;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketImpl;
import java.nio.channels.SocketChannel;

/**
 * A connected channel in the shape that an {@code SSLSocket} can be layered on, with the streams of a {@link
 * RecordBatcher}. It has what the TLS layer and trust managers ask of a socket, and no other options.
 */
final class BatchingSocket extends Socket {
    final RecordBatcher records;
    private final Socket plain;

    BatchingSocket(SocketChannel channel) throws SocketException {
        super((SocketImpl) null);
        this.records = new RecordBatcher(channel);
        this.plain = channel.socket();
        plain.setTcpNoDelay(true);
    }

    @Override
    public InputStream getInputStream() {
        return records.input;
    }

    @Override
    public OutputStream getOutputStream() {
        return records.output;
    }

    @Override
    public void shutdownInput() throws IOException {
        plain.shutdownInput();
    }

    @Override
    public void shutdownOutput() throws IOException {
        plain.shutdownOutput();
    }

    @Override
    public void close() throws IOException {
        try {
            plain.close();
        } finally {
            records.input.release();
        }
    }

    @Override
    public boolean isConnected() {
        return true;
    }

    @Override
    public boolean isBound() {
        return true;
    }

    @Override
    public boolean isClosed() {
        return plain.isClosed();
    }

    @Override
    public boolean isInputShutdown() {
        return plain.isInputShutdown();
    }

    @Override
    public boolean isOutputShutdown() {
        return plain.isOutputShutdown();
    }

    @Override
    public InetAddress getInetAddress() {
        return plain.getInetAddress();
    }

    @Override
    public int getPort() {
        return plain.getPort();
    }

    @Override
    public InetAddress getLocalAddress() {
        return plain.getLocalAddress();
    }

    @Override
    public int getLocalPort() {
        return plain.getLocalPort();
    }

    @Override
    public SocketAddress getRemoteSocketAddress() {
        return plain.getRemoteSocketAddress();
    }

    @Override
    public SocketAddress getLocalSocketAddress() {
        return plain.getLocalSocketAddress();
    }

    @Override
    public int getSoLinger() {
        return -1;
    }

    @Override
    public int getSoTimeout() {
        return 0;
    }

    /** The JDK sets a timeout only to drain input while it closes, and then reads no more than is available. */
    @Override
    public void setSoTimeout(int millis) {}

    @Override
    public String toString() {
        return plain.toString();
    }
}
