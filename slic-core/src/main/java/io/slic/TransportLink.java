package io.slic;

import io.slic.internal.spi.Link;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.util.Optional;
import javax.net.ssl.SSLSession;

/** A blocking transport, as the driver sees it. */
record TransportLink(DuplexConnection transport) implements Link {
    @Override
    public Optional<SelectableChannel> channel() {
        return Optional.empty();
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        return transport.read(target);
    }

    @Override
    public boolean write(ByteBuffer source) throws IOException {
        transport.write(source);
        return true;
    }

    @Override
    public boolean supportsHalfClose() {
        return transport.supportsHalfClose();
    }

    @Override
    public boolean shutdownOutput() throws IOException {
        if (supportsHalfClose()) {
            transport.shutdownOutput();
        }
        return true;
    }

    @Override
    public void close() throws IOException {
        transport.close();
    }

    @Override
    public boolean prefersDirectBuffers() {
        return transport.prefersDirectBuffers();
    }

    @Override
    public Optional<SocketAddress> localAddress() {
        return transport.localAddress();
    }

    @Override
    public Optional<SocketAddress> remoteAddress() {
        return transport.remoteAddress();
    }

    @Override
    public Optional<SSLSession> sslSession() {
        return transport.sslSession();
    }

    @Override
    public Optional<String> applicationProtocol() {
        return transport.applicationProtocol();
    }
}
