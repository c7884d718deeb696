package io.slic.tcp;

import io.slic.DuplexConnection;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.Link;
import io.slic.internal.spi.LinkExchange;
import io.slic.internal.spi.Step;
import io.slic.internal.support.Quietly;
import io.slic.tcp.internal.link.ChannelLink;
import io.slic.tcp.internal.tls.TlsHandshake;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Stacks links on a connected transport, each after a handshake that has the timeout to itself. Nothing here blocks. A
 * future owns the transport, and closes it when it fails or is cancelled. It completes on a thread that serves other
 * connections too, so its dependents may neither block nor run the application's code.
 */
final class LinkStack {
    private interface Layer {
        CompletableFuture<Link> on(Link below) throws IOException;
    }

    /** Gives the first step of a talk. */
    interface Opening {
        Step get() throws IOException;
    }

    private final CompletableFuture<Link> top;
    private final Duration timeout;

    private LinkStack(CompletableFuture<Link> top, Duration timeout) {
        this.top = top;
        this.timeout = timeout;
    }

    /** The transport is a socket that the library has connected or accepted, or one of the application's. */
    static LinkStack on(Closeable transport, Duration timeout) {
        try {
            return new LinkStack(CompletableFuture.completedFuture(linkOf(transport)), timeout);
        } catch (IOException | RuntimeException | Error failure) {
            Quietly.close(transport);
            return new LinkStack(CompletableFuture.failedFuture(failure), timeout);
        }
    }

    CompletableFuture<Link> top() {
        return top;
    }

    /** Takes the steps, and then stacks what the function makes. */
    LinkStack talk(Opening first, String partner, UnaryOperator<Link> result) {
        return add(link -> LinkExchange.begin(link, first.get(), partner, timeout))
                .add(link -> CompletableFuture.completedFuture(result.apply(link)));
    }

    /** The host is the name that was dialled, which the server's certificate must have. */
    LinkStack clientTls(@Nullable SlicTls tls, String host) {
        return tls == null
                ? this
                : add(link -> {
                    int port =
                            link.remoteAddress().orElse(null) instanceof InetSocketAddress peer ? peer.getPort() : -1;
                    return TlsHandshake.begin(
                            link,
                            () -> tls.clientEngine(host, port),
                            session -> tls.checkSession(session, true),
                            timeout);
                });
    }

    LinkStack serverTls(@Nullable SlicTls tls) {
        return tls == null
                ? this
                : add(link -> TlsHandshake.begin(
                        link, tls::serverEngine, session -> tls.checkSession(session, false), timeout));
    }

    /** Hands the top link to what completes the result, and closes the link if the result fails. */
    <T> CompletableFuture<T> finish(BiConsumer<Link, CompletableFuture<T>> last) {
        var result = new CompletableFuture<T>();
        var unused = result.whenComplete((done, failure) -> top.cancel(false));
        var unusedToo = top.whenComplete((link, failure) -> {
            if (failure != null) {
                result.completeExceptionally(failure);
                return;
            }
            try {
                last.accept(link, result);
            } catch (RuntimeException | Error broken) {
                LinkExchange.close(link);
                result.completeExceptionally(broken);
            }
        });
        return result;
    }

    private LinkStack add(Layer layer) {
        return new LinkStack(finish((below, result) -> stack(layer, below, result)), timeout);
    }

    private static void stack(Layer layer, Link below, CompletableFuture<Link> result) {
        try {
            CompletableFuture<Link> above = layer.on(below);
            var unused = result.whenComplete((done, failure) -> above.cancel(false));
            var unusedToo = above.whenComplete((link, failure) -> {
                if (failure != null) {
                    result.completeExceptionally(failure);
                } else if (!result.complete(link)) {
                    LinkExchange.close(link);
                }
            });
        } catch (IOException failure) {
            LinkExchange.close(below);
            result.completeExceptionally(failure);
        }
    }

    private static Link linkOf(Closeable transport) throws IOException {
        if (!(transport instanceof SocketChannel channel)) {
            return Connections.INSTANCE.linkOf((DuplexConnection) transport);
        }
        // With no idle timeout there are no Pings, and only TCP can find that the peer has gone.
        if (channel.supportedOptions().contains(StandardSocketOptions.SO_KEEPALIVE)) {
            channel.setOption(StandardSocketOptions.SO_KEEPALIVE, true);
        }
        return new ChannelLink(channel);
    }
}
