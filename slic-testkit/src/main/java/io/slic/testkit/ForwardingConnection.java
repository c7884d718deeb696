package io.slic.testkit;

import static java.util.Objects.requireNonNull;

import io.slic.DuplexConnection;
import io.slic.internal.spi.Link;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.util.Optional;
import javax.net.ssl.SSLSession;

/** Passes every call on, so that a wrapper overrides only what it changes. */
abstract class ForwardingConnection implements DuplexConnection, Link.Source {
    final DuplexConnection transport;

    ForwardingConnection(DuplexConnection transport) {
        this.transport = requireNonNull(transport, "transport");
    }

    /** The wrapper as a layer of links that never block, if it and its transport can be one. */
    Optional<Link> asLayer() throws IOException {
        return Optional.empty();
    }

    @Override
    public final Optional<Link> toLink() throws IOException {
        return asLayer();
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        return transport.read(target);
    }

    @Override
    public void write(ByteBuffer source) throws IOException {
        transport.write(source);
    }

    @Override
    public boolean supportsHalfClose() {
        return transport.supportsHalfClose();
    }

    @Override
    public void shutdownOutput() throws IOException {
        transport.shutdownOutput();
    }

    @Override
    public void close() throws IOException {
        transport.close();
    }

    @Override
    public boolean needsPlatformThreads() {
        return transport.needsPlatformThreads();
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
