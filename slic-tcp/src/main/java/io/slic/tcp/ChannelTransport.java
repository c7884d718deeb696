package io.slic.tcp;

import io.slic.DuplexConnection;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.Optional;

/** A connected TCP or Unix socket channel. */
final class ChannelTransport implements DuplexConnection {
    private final SocketChannel channel;
    private final Optional<SocketAddress> local;
    private final Optional<SocketAddress> remote;

    ChannelTransport(SocketChannel channel) throws IOException {
        this.channel = channel;
        this.local = Optional.ofNullable(channel.getLocalAddress());
        this.remote = Optional.ofNullable(channel.getRemoteAddress());
        channel.configureBlocking(true);
        if (channel.supportedOptions().contains(StandardSocketOptions.TCP_NODELAY)) {
            channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
        }
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        return channel.read(target);
    }

    @Override
    public void write(ByteBuffer source) throws IOException {
        while (source.hasRemaining()) {
            channel.write(source);
        }
    }

    @Override
    public boolean supportsHalfClose() {
        return true;
    }

    @Override
    public void shutdownOutput() throws IOException {
        channel.shutdownOutput();
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }

    @Override
    public boolean prefersDirectBuffers() {
        return true;
    }

    @Override
    public Optional<SocketAddress> localAddress() {
        return local;
    }

    @Override
    public Optional<SocketAddress> remoteAddress() {
        return remote;
    }
}
