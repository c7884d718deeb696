package io.slic.tcp;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.Link;
import io.slic.internal.spi.LinkExchange;
import io.slic.internal.spi.Redial;
import io.slic.internal.support.DeferredLogger;
import io.slic.tcp.internal.dial.DialPlan;
import io.slic.tcp.internal.dial.ProxyServer;
import io.slic.tcp.internal.dial.Race;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.http.WebSocketHandshake;
import io.slic.tcp.internal.http.WebSocketLink;
import java.io.Closeable;
import java.lang.System.Logger.Level;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Takes each of a client's sockets through its proxy, WebSocket and TLS, and then starts or resumes a connection on it. */
final class ClientHandshakes {
    private final @Nullable SlicTls tls;
    private final SlicOptions options;
    private final Duration resumeWithin;
    private final AtomicBoolean warned = new AtomicBoolean();

    ClientHandshakes(@Nullable SlicTls tls, SlicOptions options, Duration resumeWithin) {
        this.tls = tls;
        this.options = options;
        this.resumeWithin = resumeWithin;
    }

    DialPlan<SlicConnection> dialPlan() {
        return DialPlan.of(
                tls != null,
                options.handshakeTimeout(),
                this::connect,
                late -> Connections.control(late).beginAbort());
    }

    private CompletableFuture<SlicConnection> connect(Closeable transport, Target target, SocketAddress address) {
        Consumer<SlicConnection> watch = SlicTls.peerWatch(tls, false);
        Redial redial = resumeWithin.isZero() ? null : new SameServer(target, address);
        CompletableFuture<SlicConnection> connecting = stack(transport, target)
                .finish((link, result) -> Connections.INSTANCE.startClient(link, options, redial, result));
        var unused = connecting.thenAccept(watch);
        return connecting;
    }

    private LinkStack stack(Closeable transport, Target target) {
        LinkStack stack = LinkStack.on(transport, options.handshakeTimeout());
        ProxyServer proxy = target.proxy();
        if (proxy != null) {
            stack = stack.talk(() -> proxy.ask((InetSocketAddress) target.address()), proxy.toString(), link -> link);
        }
        WebSocketAddress webSocket = target.webSocket();
        if (webSocket != null) {
            stack = stack.clientTls(
                            webSocket.isSecure()
                                    ? Objects.requireNonNullElseGet(webSocket.tls(), SlicTls::trustingTheJdk)
                                    : null,
                            target.host())
                    .talk(
                            () -> WebSocketHandshake.request(webSocket.uri(), webSocket.headers()),
                            "the HTTP server",
                            link -> new WebSocketLink(link, true));
        }
        return stack.clientTls(tls, target.host());
    }

    /**
     * Dials the server that has a connection. Every other try goes to the rest of its name's addresses, since a new
     * network may reach it only by one of those. The loop calls it.
     */
    private final class SameServer implements Redial {
        private final Target target;
        private final SocketAddress address;
        private boolean triesOthers;

        SameServer(Target target, SocketAddress address) {
            this.target = target;
            this.address = address;
        }

        @Override
        public Duration time() {
            return resumeWithin;
        }

        @Override
        public CompletableFuture<Dialled> dial(boolean first) {
            triesOthers = !first && !triesOthers;
            CompletableFuture<List<SocketAddress>> addresses = triesOthers
                    ? target.lookUpInBackground()
                            .handle((found, failure) -> others(failure == null ? found : List.of()))
                    : CompletableFuture.completedFuture(List.of(address));
            var race = Race.start(
                    List.of(target),
                    same -> addresses,
                    DialPlan.of(
                            tls != null,
                            options.handshakeTimeout(),
                            (transport, same, reached) ->
                                    stack(transport, target).top(),
                            LinkExchange::close));
            var dialled = new CompletableFuture<Dialled>();
            var unused = dialled.whenComplete((done, failure) -> race.cancel(false));
            var unusedToo = race.whenComplete((result, broken) -> {
                if (!(result instanceof Race.Won<Link> won)) {
                    dialled.completeExceptionally(
                            result instanceof Race.Lost<Link> lost
                                    ? lost.failures().get(target)
                                    : broken);
                } else if (!dialled.complete(
                        new Dialled(won.prize(), won.address().equals(address)))) {
                    LinkExchange.close(won.prize());
                }
            });
            return dialled;
        }

        @Override
        public void onNotOffered() {
            if (!warned.getAndSet(true)) {
                DeferredLogger.LOG.log(
                        Level.WARNING,
                        target + " cannot resume connections, so a broken network will end their streams");
            }
        }

        private List<SocketAddress> others(List<SocketAddress> found) {
            List<SocketAddress> others =
                    found.stream().filter(each -> !each.equals(address)).toList();
            return others.isEmpty() ? List.of(address) : others;
        }
    }
}
