package io.slic.internal.spi;

import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.util.Optional;
import javax.net.ssl.SSLSession;

/**
 * A link that stands on another. It passes calls down, so that a layer overrides only what it changes. It does not pass
 * on gathering, which would get round a layer's own write.
 */
public abstract class ForwardingLink implements Link {
    protected final Link below;

    protected ForwardingLink(Link below) {
        this.below = below;
    }

    @Override
    public Optional<SelectableChannel> channel() {
        return below.channel();
    }

    @Override
    public int interest(int wanted) {
        return below.interest(wanted);
    }

    @Override
    public void onChange(Runnable listener) {
        below.onChange(listener);
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        return below.read(target);
    }

    @Override
    public boolean hasBufferedInput() {
        return below.hasBufferedInput();
    }

    @Override
    public boolean write(ByteBuffer source) throws IOException {
        return below.write(source);
    }

    @Override
    public boolean supportsHalfClose() {
        return below.supportsHalfClose();
    }

    @Override
    public boolean shutdownOutput() throws IOException {
        return below.shutdownOutput();
    }

    @Override
    public void close() throws IOException {
        below.close();
    }

    @Override
    public boolean prefersDirectBuffers() {
        return below.prefersDirectBuffers();
    }

    @Override
    public Optional<SocketAddress> localAddress() {
        return below.localAddress();
    }

    @Override
    public Optional<SocketAddress> remoteAddress() {
        return below.remoteAddress();
    }

    @Override
    public Optional<SSLSession> sslSession() {
        return below.sslSession();
    }

    @Override
    public Optional<String> applicationProtocol() {
        return below.applicationProtocol();
    }
}
