package io.slic.socket.internal.impl;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Takes a socket from unconnected to connected to closed. Its methods are public so that another {@code SocketImpl} can
 * delegate to it. Closing takes two calls: {@link #close}, which never blocks, and then {@link #release}.
 */
public final class StreamSocketImpl extends BaseSocketImpl {
    private static final InetSocketAddress NOWHERE = new InetSocketAddress(0);
    private static final Map<Integer, Object> DEFAULTS = Map.of(
            TCP_NODELAY,
            false,
            SO_KEEPALIVE,
            false,
            SO_REUSEADDR,
            false,
            SO_OOBINLINE,
            false,
            SO_LINGER,
            -1,
            SO_SNDBUF,
            BUFFER_SIZE,
            SO_RCVBUF,
            BUFFER_SIZE,
            IP_TOS,
            0);

    private final @Nullable Route route;
    private final AtomicReference<@Nullable SocketConnect> dial = new AtomicReference<>();
    private volatile InetSocketAddress local = NOWHERE;
    private volatile InetSocketAddress remote = NOWHERE;
    private volatile @Nullable SocketIo io;

    /** A socket that is to be accepted has no route. */
    public StreamSocketImpl(@Nullable Route route) {
        super(DEFAULTS, PlatformOptions.SOCKET);
        this.route = route;
    }

    void attach(ConnectedStream link, Runnable afterClose) {
        local = link.local;
        remote = link.remote;
        io = new SocketIo(link, afterClose);
    }

    /** Does the part of closing that may block. */
    public void release() {
        SocketConnect pending = dial.get();
        if (pending != null) {
            pending.cancel();
        }
        SocketIo connected = io;
        if (connected != null) {
            connected.close(lingerSeconds());
        }
    }

    @Override
    public void bind(InetAddress host, int port) throws SocketException {
        checkOpen();
        local = new InetSocketAddress(host, port == 0 ? Addresses.nextEphemeralPort() : port);
    }

    @Override
    public void connect(SocketAddress target, int timeoutMillis) throws IOException {
        if (route == null) {
            throw new SocketException("Already connected");
        }
        var from = local.getPort() == 0 ? new InetSocketAddress(Addresses.nextEphemeralPort()) : local;
        var attempt = new SocketConnect(route, from, (InetSocketAddress) target);
        if (!dial.compareAndSet(null, attempt)) {
            throw new SocketException("Connection in progress");
        }
        route.hold();
        try {
            // Checked on both sides, so that a close on another thread finds the attempt or the stream, or is seen.
            checkOpen();
            attach(attempt.run(timeoutMillis), route::release);
            checkOpen();
        } catch (IOException failure) {
            close();
            release();
            boolean interrupted =
                    failure instanceof InterruptedIOException && !(failure instanceof SocketTimeoutException);
            throw interrupted ? new SocketException("Closed by interrupt") : failure;
        } finally {
            if (io == null) {
                route.release();
            }
        }
    }

    @Override
    public InputStream getInputStream() throws SocketException {
        SocketIo connected = connected();
        return new InputStream() {
            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
            }

            @Override
            public int read(byte[] target, int offset, int length) throws IOException {
                return connected.read(target, offset, length, timeoutMillis());
            }

            @Override
            public int available() throws IOException {
                return connected.available();
            }
        };
    }

    @Override
    public OutputStream getOutputStream() throws SocketException {
        SocketIo connected = connected();
        return new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                write(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] source, int offset, int length) throws IOException {
                connected.write(source, offset, length);
            }
        };
    }

    @Override
    public int available() throws IOException {
        return connected().available();
    }

    @Override
    public void shutdownInput() throws SocketException {
        connected().shutdownInput();
    }

    @Override
    public void shutdownOutput() throws SocketException {
        connected().shutdownOutput();
    }

    @Override
    public Object getOption(int id) throws SocketException {
        checkOpen();
        return id == SO_BINDADDR ? local.getAddress() : super.getOption(id);
    }

    @Override
    public InetAddress getInetAddress() {
        return remote.getAddress();
    }

    @Override
    public int getPort() {
        return remote.getPort();
    }

    @Override
    public int getLocalPort() {
        return local.getPort();
    }

    private SocketIo connected() throws SocketException {
        checkOpen();
        SocketIo connected = io;
        if (connected == null) {
            throw new SocketException("Not connected");
        }
        return connected;
    }
}
