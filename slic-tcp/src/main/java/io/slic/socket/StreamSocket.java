package io.slic.socket;

import java.io.IOException;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;

/** A socket whose connection is a stream. */
final class StreamSocket extends Socket {
    private final StreamSocketImpl impl;

    StreamSocket(StreamSocketImpl impl) throws SocketException {
        super(impl);
        this.impl = impl;
    }

    /** A failed connect closes the socket. JDK 21 would leave {@code isClosed} false. */
    @Override
    public void connect(SocketAddress target, int timeout) throws IOException {
        try {
            super.connect(target, timeout);
        } finally {
            if (impl.isClosed()) {
                super.close();
            }
        }
    }

    @Override
    public void close() throws IOException {
        super.close();
        impl.release();
    }
}
