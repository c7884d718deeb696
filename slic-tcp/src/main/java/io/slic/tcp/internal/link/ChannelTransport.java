package io.slic.tcp.internal.link;

import io.slic.DuplexConnection;
import io.slic.internal.spi.Link;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.Optional;

/** A connected TCP or Unix channel. It blocks for a transport that wraps it, and not for a connection. */
public final class ChannelTransport implements DuplexConnection, Link.Source {
    private final SocketChannel channel;
    private final Optional<SocketAddress> local;
    private final Optional<SocketAddress> remote;

    public ChannelTransport(SocketChannel channel) throws IOException {
        this.channel = channel;
        this.local = Optional.ofNullable(channel.getLocalAddress());
        this.remote = Optional.ofNullable(channel.getRemoteAddress());
        channel.configureBlocking(true);
        ChannelLink.sendAtOnce(channel);
    }

    @Override
    public Optional<Link> toLink() throws IOException {
        return Optional.of(new ChannelLink(channel));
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
