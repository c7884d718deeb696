package io.slic.tcp;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.Link;
import io.slic.internal.support.Quietly;
import io.slic.tcp.internal.tls.TlsHandshake;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Takes a connected transport through its TLS and Slic handshakes, each within the handshake timeout. Nothing here
 * blocks. The future owns the transport, and closes it when it fails or is cancelled. It completes on a thread that serves
 * other connections too, so neither its dependents nor {@code hasRoom} may block or run the application's code.
 */
final class Handshakes {
    /** Makes the lowest link of a transport. */
    interface Bottom {
        Link link() throws IOException;
    }

    private Handshakes() {}

    /** The host is the name that was dialled, which the server's certificate must have. */
    static CompletableFuture<SlicConnection> client(
            Closeable transport, Bottom bottom, String host, @Nullable SlicTls tls, SlicOptions options) {
        return run(
                transport,
                bottom,
                tls == null
                        ? null
                        : link -> {
                            int port = link.remoteAddress().orElse(null) instanceof InetSocketAddress peer
                                    ? peer.getPort()
                                    : -1;
                            return TlsHandshake.begin(
                                    link,
                                    () -> tls.clientEngine(host, port),
                                    session -> tls.checkSession(session, true),
                                    options.handshakeTimeout());
                        },
                (link, result) -> Connections.INSTANCE.startClient(link, options, result));
    }

    static CompletableFuture<SlicConnection> server(
            Closeable transport, Bottom bottom, @Nullable SlicTls tls, SlicOptions options, BooleanSupplier hasRoom) {
        return run(
                transport,
                bottom,
                tls == null
                        ? null
                        : link -> TlsHandshake.begin(
                                link,
                                tls::serverEngine,
                                session -> tls.checkSession(session, false),
                                options.handshakeTimeout()),
                (link, result) -> Connections.INSTANCE.startServer(link, options, hasRoom, result));
    }

    private static CompletableFuture<SlicConnection> run(
            Closeable transport,
            Bottom bottom,
            @Nullable Function<Link, CompletableFuture<Link>> tls,
            BiConsumer<Link, CompletableFuture<SlicConnection>> slic) {
        var result = new CompletableFuture<SlicConnection>();
        try {
            Link lowest = bottom.link();
            if (tls != null && lowest.channel().isEmpty()) {
                throw new ProtocolException("TLS needs a transport that SlicTcp.wrap made of a channel");
            }
            CompletableFuture<Link> linked =
                    tls == null ? CompletableFuture.completedFuture(lowest) : tls.apply(lowest);
            var unused = result.whenComplete((connection, failure) -> linked.cancel(false));
            var unusedToo = linked.whenComplete((link, failure) -> {
                if (failure != null) {
                    result.completeExceptionally(failure);
                } else {
                    slic.accept(link, result);
                }
            });
        } catch (IOException | RuntimeException | Error failure) {
            Quietly.close(transport);
            result.completeExceptionally(failure);
        }
        return result;
    }
}
