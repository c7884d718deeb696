package io.slic.tcp;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.internal.access.Connections;
import io.slic.internal.driver.Link;
import io.slic.tcp.internal.threads.Quietly;
import io.slic.tcp.internal.transport.ChannelLink;
import io.slic.tcp.internal.transport.TlsHandshake;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.SocketChannel;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes a connected channel through its TLS and Slic handshakes, each within the handshake timeout. Nothing here
 * blocks. The future owns the channel, and closes it when it fails or is cancelled. It completes on a thread that serves
 * other connections too, so neither its dependents nor {@code hasRoom} may block or run the application's code.
 */
final class Handshakes {
    private interface Linking {
        CompletableFuture<Link> begin() throws IOException;
    }

    private Handshakes() {}

    /** The host is the name that was dialled, which the server's certificate must have. */
    static CompletableFuture<SlicConnection> client(
            SocketChannel connected, String host, @Nullable SlicTls tls, SlicOptions options) {
        Linking linking = () -> {
            if (tls == null) {
                return plain(connected);
            }
            int port = connected.getRemoteAddress() instanceof InetSocketAddress peer ? peer.getPort() : -1;
            return TlsHandshake.begin(
                    connected,
                    () -> tls.clientEngine(host, port),
                    session -> tls.checkSession(session, true),
                    options.handshakeTimeout());
        };
        return run(connected, linking, (link, result) -> Connections.get().startClient(link, options, result));
    }

    static CompletableFuture<SlicConnection> server(
            SocketChannel accepted, @Nullable SlicTls tls, SlicOptions options, BooleanSupplier hasRoom) {
        Linking linking = () -> tls == null
                ? plain(accepted)
                : TlsHandshake.begin(
                        accepted,
                        tls::serverEngine,
                        session -> tls.checkSession(session, false),
                        options.handshakeTimeout());
        return run(accepted, linking, (link, result) -> Connections.get().startServer(link, options, hasRoom, result));
    }

    private static CompletableFuture<Link> plain(SocketChannel channel) throws IOException {
        return CompletableFuture.completedFuture(new ChannelLink(channel));
    }

    private static CompletableFuture<SlicConnection> run(
            SocketChannel channel, Linking linking, BiConsumer<Link, CompletableFuture<SlicConnection>> slic) {
        var result = new CompletableFuture<SlicConnection>();
        try {
            CompletableFuture<Link> linked = linking.begin();
            var unused = result.whenComplete((connection, failure) -> linked.cancel(false));
            var unusedToo = linked.whenComplete((link, failure) -> {
                if (failure != null) {
                    result.completeExceptionally(failure);
                } else {
                    slic.accept(link, result);
                }
            });
        } catch (IOException | RuntimeException | Error failure) {
            Quietly.close(channel);
            result.completeExceptionally(failure);
        }
        return result;
    }
}
