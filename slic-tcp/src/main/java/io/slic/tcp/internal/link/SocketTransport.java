package io.slic.tcp.internal.link;

import io.slic.DuplexConnection;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.util.Optional;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/** A connected {@link Socket}, plain or TLS. */
public final class SocketTransport implements DuplexConnection {
    private final Socket socket;
    private final DuplexConnection streams;
    private final Optional<SocketAddress> local;
    private final Optional<SocketAddress> remote;
    private final @Nullable SSLSession session;
    private final Optional<String> applicationProtocol;
    private volatile boolean writing;
    private volatile boolean closed;

    /** Blocks for the TLS handshake if that is still to be done. */
    public SocketTransport(Socket socket) throws IOException {
        this.socket = socket;
        if (socket instanceof SSLSocket tls) {
            session = tls.getSession();
            if (session.getCipherSuite().equals("SSL_NULL_WITH_NULL_NULL")) {
                throw new SSLHandshakeException("the TLS handshake failed; call startHandshake() first to see why");
            }
            applicationProtocol =
                    Optional.ofNullable(tls.getApplicationProtocol()).filter(name -> !name.isEmpty());
        } else {
            session = null;
            applicationProtocol = Optional.empty();
        }
        socket.setSoTimeout(0);
        this.streams = DuplexConnection.of(socket.getInputStream(), socket.getOutputStream());
        this.local = Optional.ofNullable(socket.getLocalSocketAddress());
        this.remote = Optional.ofNullable(socket.getRemoteSocketAddress());
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        int count = streams.read(target);
        // A closed SSLSocket reads as ended, which would pass for the peer's doing.
        if (count < 0 && closed) {
            throw new SocketException("Socket closed");
        }
        return count;
    }

    @Override
    public void write(ByteBuffer source) throws IOException {
        writing = true;
        try {
            streams.write(source);
        } finally {
            writing = false;
        }
    }

    /** Before TLS 1.3, ending one direction ends both. */
    @Override
    public boolean supportsHalfClose() {
        return session == null || session.getProtocol().equals("TLSv1.3");
    }

    @Override
    public void shutdownOutput() throws IOException {
        if (!supportsHalfClose()) {
            throw new UnsupportedOperationException("TLS before version 1.3 has no half-close");
        }
        writing = true;
        try {
            socket.shutdownOutput();
        } finally {
            writing = false;
        }
    }

    @Override
    public void close() throws IOException {
        closed = true;
        try (socket) {
            // SSLSocket.close() waits for a blocked write for as long as the socket may linger.
            if (writing && socket instanceof SSLSocket && !socket.isClosed()) {
                socket.setSoLinger(true, 0);
            }
        }
    }

    @Override
    public Optional<SocketAddress> localAddress() {
        return local;
    }

    @Override
    public Optional<SocketAddress> remoteAddress() {
        return remote;
    }

    @Override
    public Optional<SSLSession> sslSession() {
        return Optional.ofNullable(session);
    }

    @Override
    public Optional<String> applicationProtocol() {
        return applicationProtocol;
    }
}
