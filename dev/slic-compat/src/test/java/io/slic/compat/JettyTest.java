package io.slic.compat;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.WebSocketAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;
import org.eclipse.jetty.websocket.client.WebSocketClient;
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Our client talks to Jetty's server, and Jetty's client passes each message on to our server. */
@Tag("servers")
@Timeout(120)
class JettyTest {
    /** Jetty calls it by reflection. */
    public static final class Half implements Session.Listener {
        final CompletableFuture<Session> own;
        final CompletableFuture<Session> other;

        Half(CompletableFuture<Session> own, CompletableFuture<Session> other) {
            this.own = own;
            this.other = other;
        }

        @Override
        public void onWebSocketOpen(Session session) {
            own.complete(session);
            var unused = other.thenRun(session::demand);
        }

        @Override
        public void onWebSocketBinary(ByteBuffer payload, Callback done) {
            other.join()
                    .sendBinary(
                            payload,
                            Callback.from(
                                    () -> {
                                        done.succeed();
                                        own.join().demand();
                                    },
                                    done::fail));
        }

        @Override
        public void onWebSocketText(String text) {
            other.join()
                    .sendText(
                            text,
                            Callback.from(
                                    own.join()::demand, failure -> own.join().disconnect()));
        }
    }

    @Test
    void jettyCarriesAConnectionInBothRolesWithItsDefaultLimits() throws Exception {
        var front = new CompletableFuture<Session>();
        var back = new CompletableFuture<Session>();
        var jetty = new org.eclipse.jetty.server.Server(new InetSocketAddress(Loopback.ADDRESS, 0));
        jetty.setHandler(WebSocketUpgradeHandler.from(
                jetty, container -> container.addMapping("/", (request, response, callback) -> new Half(front, back))));
        byte[] request = new byte[5 << 20];
        new Random(1).nextBytes(request);
        try (SlicServer server = SlicServer.builder()
                .bind(WebSocketAddress.of(URI.create("ws://127.0.0.1:0/slic")))
                .start(stream -> stream.input().transferTo(stream.output()))) {
            var jettyClient = new WebSocketClient();
            jetty.addBean(jettyClient);
            jetty.start();
            jettyClient
                    .connect(new Half(back, front), URI.create(server.address().toString()))
                    .get();
            int port = ((ServerConnector) jetty.getConnectors()[0]).getLocalPort();

            try (SlicClient client = SlicClient.builder()
                    .addAddress(WebSocketAddress.of(URI.create("ws://127.0.0.1:" + port)))
                    .build()) {
                assertThat(Arrays.mismatch(client.call(request, Duration.ofSeconds(60), request.length), request))
                        .isEqualTo(-1);
            }
        } finally {
            jetty.stop();
        }
    }
}
