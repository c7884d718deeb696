package io.slic.tcp;

import static io.slic.tcp.Fixtures.ANY_PORT;
import static io.slic.tcp.Fixtures.ECHO;
import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.call;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import io.slic.DuplexConnection;
import io.slic.DuplexListener;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.testkit.FaultyConnection;
import io.slic.testkit.MemoryListener;
import java.io.IOException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

/** The client and the server on transports of the application's, and how a client ends. */
class OwnTransportTest {
    private final MemoryListener port = MemoryListener.create();

    @Test
    void aClientReconnectsInMemory() throws IOException {
        try (var server = SlicServer.builder().acceptFrom(port).start(ECHO);
                var client = SlicClient.builder().addConnector(port).build()) {
            assertThat(call(client, "one")).isEqualTo("one");
            client.connection().abort();

            assertThat(call(client, "two")).isEqualTo("two");
        }
        assertThatIOException().isThrownBy(port::connect).withMessageContaining("refused");
    }

    @Test
    void aConnectorThatHangsIsInterruptedAtTheTimeout() throws Exception {
        var interrupted = new CountDownLatch(1);
        var hasty =
                SlicOptions.builder().handshakeTimeout(Duration.ofMillis(30)).build();
        try (var client = SlicClient.builder()
                .options(hasty)
                .addConnector(() -> {
                    try {
                        new CountDownLatch(1).await();
                    } catch (InterruptedException unwanted) {
                        interrupted.countDown();
                    }
                    throw new IOException("interrupted");
                })
                .build()) {
            assertThatIOException().isThrownBy(client::connection).withMessageContaining("longer than 30 ms");
            interrupted.await();
        }
    }

    @Test
    void tlsOnATransportThatBlocksSaysWhatItNeeds() throws IOException {
        try (port;
                var client = SlicClient.builder()
                        .addConnector(port)
                        .tls(SlicTls.of(TestTls.client()))
                        .build()) {
            assertThatIOException()
                    .isThrownBy(() -> client.connection(PATIENCE))
                    .withMessageContaining("TLS needs a transport that SlicTcp.wrap made");
        }
    }

    @Test
    void faultsReachTls() throws Exception {
        List<FaultyConnection> links = new CopyOnWriteArrayList<>();
        var socket = ServerSocketChannel.open().bind(ANY_PORT);
        var listener = new DuplexListener() {
            @Override
            public DuplexConnection accept() throws IOException {
                return FaultyConnection.of(SlicTcp.wrap(socket.accept())).fragment(7);
            }

            @Override
            public void close() throws IOException {
                socket.close();
            }
        };
        try (var server = SlicServer.builder()
                        .acceptFrom(listener)
                        .tls(SlicTls.of(TestTls.server()))
                        .start(ECHO);
                var client = SlicClient.builder()
                        .addConnector(() -> {
                            links.add(FaultyConnection.of(SlicTcp.wrap(SocketChannel.open(socket.getLocalAddress()))));
                            return links.getLast();
                        })
                        .tls(SlicTls.of(TestTls.client()).withServerName("localhost"))
                        .build()) {
            assertThat(call(client, "in pieces")).isEqualTo("in pieces");

            FaultyConnection link = links.getFirst().stallReads().stallWrites();
            var stalled = new FutureTask<>(() -> call(client, "held"));
            Thread.startVirtualThread(stalled);
            await().until(() -> client.connection().statistics().openStreams() == 1);
            link.resume();
            assertThat(stalled.get()).isEqualTo("held");

            var first = client.connection();
            link.cutInputAt(link.bytesRead() + 3);
            assertThatIOException().isThrownBy(first::ping);
            assertThat(call(client, "again")).isEqualTo("again");
        }
    }

    @Test
    void aShutdownLetsOpenStreamsEndAndOpensNoMore() throws Exception {
        try (var server = SlicServer.builder().acceptFrom(port).start(ECHO)) {
            var client = SlicClient.builder().addConnector(port).build();
            SlicStream stream = client.openStream(PATIENCE);
            stream.output().write(1);
            assertThat(stream.input().read()).isOne();
            var shutdown = new FutureTask<>(() -> client.shutdown(PATIENCE));
            Thread.startVirtualThread(shutdown);
            await().until(() -> !stream.connection().isOpen());

            assertThatIOException().isThrownBy(() -> client.openStream(PATIENCE));
            stream.writeMessage(output -> output.write(2));
            assertThat(stream.input().readAllBytes()).containsExactly(2);
            assertThat(shutdown.get()).isTrue();
        }
    }

    @Test
    void aShutdownSaysThatItCutAStreamShort() throws IOException {
        try (var server = SlicServer.builder().acceptFrom(port).start(ECHO)) {
            var client = SlicClient.builder().addConnector(port).build();
            client.openStream(PATIENCE).output().write(1);

            assertThat(client.shutdown(Duration.ZERO)).isFalse();
        }
    }

    @Test
    void aClientOpensOneWayStreams() throws Exception {
        var received = new CompletableFuture<byte[]>();
        try (var server = SlicServer.builder()
                        .acceptFrom(port)
                        .start(stream -> received.complete(stream.input().readAllBytes()));
                var client = SlicClient.builder().addConnector(port).build();
                SlicStream stream = client.openUnidirectionalStream(PATIENCE)) {
            stream.writeMessage(output -> output.write(7));

            assertThat(stream.isUnidirectional()).isTrue();
            assertThat(received.get()).containsExactly(7);
        }
    }
}
