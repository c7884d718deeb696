package io.slic.socket.internal.impl;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import org.jspecify.annotations.Nullable;

/** A socket whose connection is a stream. */
public final class StreamSocket extends Socket {
    private final StreamSocketImpl impl;

    /** The failure of a connect that {@link JakartaMail} must not see there. */
    private volatile @Nullable IOException withheld;

    /** Makes an unconnected socket. */
    public StreamSocket(Route route) throws SocketException {
        this(new StreamSocketImpl(route));
    }

    StreamSocket(StreamSocketImpl impl) throws SocketException {
        super(impl);
        this.impl = impl;
    }

    /** A failed connect closes the socket. JDK 21 would leave {@code isClosed} false. */
    @Override
    public void connect(SocketAddress target, int timeout) throws IOException {
        try {
            super.connect(target, timeout);
        } catch (IOException failure) {
            if (!JakartaMail.isCalling()) {
                throw failure;
            }
            withheld = JakartaMail.finalFormOf(failure);
        } finally {
            if (impl.isClosed()) {
                super.close();
            }
        }
    }

    @Override
    public boolean isConnected() {
        return super.isConnected() || withheld != null;
    }

    @Override
    public InputStream getInputStream() throws IOException {
        throwWithheld();
        return super.getInputStream();
    }

    @Override
    public OutputStream getOutputStream() throws IOException {
        throwWithheld();
        return super.getOutputStream();
    }

    @Override
    public void close() throws IOException {
        super.close();
        impl.release();
    }

    private void throwWithheld() throws IOException {
        IOException failure = withheld;
        if (failure != null) {
            throw failure;
        }
    }
}
