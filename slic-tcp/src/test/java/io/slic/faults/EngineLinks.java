package io.slic.faults;

import io.slic.DuplexConnection;
import io.slic.internal.spi.Link;
import io.slic.tcp.internal.link.ChannelLink;
import io.slic.tcp.internal.tls.TlsHandshake;
import io.slic.testkit.DuplexPair;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;

/** Both ends of TLS as the library itself runs it, on engines. Only a connection can use them. */
final class EngineLinks {
    private EngineLinks() {}

    static DuplexPair over(SocketPair sockets, String version) throws Exception {
        CompletableFuture<Link> client = begin(sockets.client(), SocketPair.CLIENT_TLS, true, version);
        CompletableFuture<Link> server = begin(sockets.server(), SocketPair.SERVER_TLS, false, version);
        return DuplexPair.of(new End(client.get()), new End(server.get()));
    }

    static CompletableFuture<Link> begin(Socket socket, SSLContext context, boolean client, String version)
            throws IOException {
        SSLEngine engine = context.createSSLEngine("localhost", 1);
        engine.setUseClientMode(client);
        engine.setEnabledProtocols(new String[] {version});
        return TlsHandshake.begin(
                new ChannelLink(socket.getChannel()), () -> engine, session -> {}, Duration.ofSeconds(20));
    }

    record End(Link link) implements DuplexConnection, Link.Source {
        @Override
        public Optional<Link> toLink() {
            return Optional.of(link);
        }

        @Override
        public int read(ByteBuffer target) {
            throw new UnsupportedOperationException();
        }

        @Override
        public void write(ByteBuffer source) {
            throw new UnsupportedOperationException();
        }

        @Override
        public void close() throws IOException {
            link.channel().orElseThrow().close();
        }
    }
}
