package io.slic.tcp;

import io.slic.DuplexConnection;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.Resumptions;
import io.slic.tcp.internal.http.WebSocketHandshake;
import io.slic.tcp.internal.http.WebSocketLink;
import io.slic.tcp.internal.link.ProxyProtocol;
import io.slic.tcp.internal.server.Acceptor;
import io.slic.tcp.internal.server.BoundPort;
import io.slic.tcp.internal.server.Port;
import io.slic.tcp.internal.tls.TlsHandshake;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.SocketChannel;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Takes each of a server's sockets through the PROXY protocol, WebSocket and TLS, and then starts or resumes a connection. */
final class ServerHandshakes implements Acceptor.Handshake {
    private final @Nullable WebSocketAddress webSocket;
    private final @Nullable SlicTls tls;
    private final SlicOptions options;
    private final @Nullable Resumptions resumptions;
    private final Predicate<InetAddress> isBalancer;

    ServerHandshakes(
            @Nullable SocketAddress address,
            @Nullable SlicTls tls,
            SlicOptions options,
            @Nullable Resumptions resumptions,
            Predicate<InetAddress> isBalancer) {
        this.webSocket = address instanceof WebSocketAddress own ? own : null;
        this.tls = tls;
        this.options = options;
        this.resumptions = resumptions;
        this.isBalancer = isBalancer;
        if (webSocket != null && webSocket.isSecure() && webSocket.tls() == null) {
            throw new IllegalArgumentException(
                    "to listen on " + webSocket + " needs a certificate for it; see withTls");
        }
        if (tls != null) {
            // The JDK reads its policy files at first use, and never tries again if descriptors had run out by then.
            var unused = tls.serverEngine();
        }
    }

    static Port bind(SocketAddress address) throws IOException {
        if (!(address instanceof WebSocketAddress webSocket)) {
            return BoundPort.bind(address);
        }
        BoundPort port = BoundPort.bind(webSocket.socketAddress());
        return new Port.Named(port, webSocket.atPort(((InetSocketAddress) port.address()).getPort()));
    }

    @Override
    public CompletableFuture<SlicConnection> start(Closeable transport, BooleanSupplier hasRoom) {
        Consumer<SlicConnection> watch = SlicTls.peerWatch(tls, true);
        CompletableFuture<SlicConnection> accepting = stack(transport).finish((link, result) -> {
            if (resumptions == null) {
                Connections.INSTANCE.startServer(link, options, hasRoom, result);
            } else {
                resumptions.startServer(link, options, hasRoom, result);
            }
        });
        var unused = accepting.thenAccept(watch);
        return accepting;
    }

    @Override
    public boolean isBehind() {
        return (tls != null || (webSocket != null && webSocket.isSecure())) && TlsHandshake.areWorkersBehind();
    }

    private LinkStack stack(Closeable transport) {
        boolean fromBalancer = comesFromBalancer(transport);
        LinkStack stack = LinkStack.on(transport, options.handshakeTimeout());
        if (fromBalancer) {
            var header = new ProxyProtocol();
            stack = stack.talk(header::read, "the balancer", header::applyTo);
        }
        WebSocketAddress own = webSocket;
        if (own != null) {
            stack = stack.serverTls(own.tls())
                    .talk(
                            () -> WebSocketHandshake.answer(own.uri(), own.origins()),
                            "the client",
                            link -> new WebSocketLink(link, false));
        }
        return stack.serverTls(tls);
    }

    private boolean comesFromBalancer(Closeable transport) {
        try {
            SocketAddress peer = transport instanceof SocketChannel channel
                    ? channel.getRemoteAddress()
                    : ((DuplexConnection) transport).remoteAddress().orElse(null);
            return peer instanceof InetSocketAddress inet && isBalancer.test(inet.getAddress());
        } catch (IOException closed) {
            return false; // The handshake will fail of that.
        }
    }
}
