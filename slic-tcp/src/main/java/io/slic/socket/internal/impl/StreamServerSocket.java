package io.slic.socket.internal.impl;

import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketImpl;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A server socket whose connections are streams. */
final class StreamServerSocket extends ServerSocket {
    private final Impl impl;

    StreamServerSocket(PortTable ports) {
        this(new Impl(ports));
    }

    private StreamServerSocket(Impl impl) {
        super(impl);
        this.impl = impl;
        impl.closer = this::close;
    }

    @Override
    public Socket accept() throws IOException {
        if (isClosed()) {
            throw new SocketException("Socket is closed");
        }
        var socket = new StreamSocket(new StreamSocketImpl(null));
        implAccept(socket);
        return socket;
    }

    @Override
    public void close() {
        try {
            super.close();
        } catch (IOException impossible) {
            throw new UncheckedIOException(impossible);
        }
        impl.release();
    }

    private static final class Impl extends BaseSocketImpl {
        private static final Map<Integer, Object> DEFAULTS =
                Map.of(SO_REUSEADDR, true, SO_RCVBUF, BUFFER_SIZE, IP_TOS, 0);

        private final PortTable ports;
        private volatile Runnable closer = this::release;
        private volatile InetSocketAddress bound = new InetSocketAddress(0);
        private volatile @Nullable Backlog backlog;

        Impl(PortTable ports) {
            super(DEFAULTS, PlatformOptions.SERVER_SOCKET);
            this.ports = ports;
        }

        void release() {
            Backlog listening = backlog;
            if (listening != null) {
                ports.remove(listening);
            }
        }

        /** The port is taken by {@link #listen}, which {@code ServerSocket} calls next. */
        @Override
        public void bind(InetAddress host, int port) {
            bound = new InetSocketAddress(host, port);
        }

        @Override
        public void listen(int capacity) throws SocketException {
            Backlog listening = ports.listen(bound, capacity, closer);
            bound = listening.address;
            backlog = listening;
            if (isClosed()) {
                release();
                throw SocketIo.closedException();
            }
        }

        @Override
        public void accept(SocketImpl accepted) throws IOException {
            Backlog listening = backlog;
            if (listening == null) {
                throw new SocketException("Socket is not bound yet");
            }
            Deadline limit = Deadline.afterSocketTimeout(timeoutMillis());
            ((StreamSocketImpl) accepted).attach(SocketInterrupts.asSocketCall(() -> listening.take(limit)), () -> {});
        }

        @Override
        public InetAddress getInetAddress() {
            return bound.getAddress();
        }

        @Override
        public int getLocalPort() {
            return bound.getPort();
        }
    }
}
