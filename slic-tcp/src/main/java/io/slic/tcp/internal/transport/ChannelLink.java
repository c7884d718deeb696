package io.slic.tcp.internal.transport;

import io.slic.internal.driver.Link;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SocketChannel;
import java.util.Optional;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** A connected TCP or Unix socket that never blocks, and that an interrupt therefore cannot close. */
public class ChannelLink implements Link {
    final SocketChannel socket;
    private final @Nullable SocketAddress local;
    private final @Nullable SocketAddress remote;

    public ChannelLink(SocketChannel socket) throws IOException {
        this.socket = socket;
        this.local = socket.getLocalAddress();
        this.remote = socket.getRemoteAddress();
        socket.configureBlocking(false);
        sendAtOnce(socket);
    }

    /** The driver gathers frames itself, so Nagle's algorithm would only delay them. */
    static void sendAtOnce(SocketChannel socket) throws IOException {
        if (socket.supportedOptions().contains(StandardSocketOptions.TCP_NODELAY)) {
            socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
        }
    }

    @Override
    public final Optional<SelectableChannel> channel() {
        return Optional.of(socket);
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        return socket.read(target);
    }

    @Override
    public boolean write(ByteBuffer source) throws IOException {
        socket.write(source);
        return !source.hasRemaining();
    }

    @Override
    public boolean supportsHalfClose() {
        return true;
    }

    @Override
    public boolean shutdownOutput() throws IOException {
        socket.shutdownOutput();
        return true;
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    @Override
    public boolean prefersDirectBuffers() {
        return true;
    }

    @Override
    public final Optional<SocketAddress> localAddress() {
        return Optional.ofNullable(local);
    }

    @Override
    public final Optional<SocketAddress> remoteAddress() {
        return Optional.ofNullable(remote);
    }

    @Override
    public Optional<SSLSession> sslSession() {
        return Optional.empty();
    }

    @Override
    public Optional<String> applicationProtocol() {
        return Optional.empty();
    }
}
