package io.slic.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.slic.SlicConnection;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.Link;
import io.slic.internal.support.BufferPool;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.SlicTls;
import io.slic.tcp.TestTls;
import io.slic.tcp.internal.link.ChannelLink;
import io.slic.tcp.internal.tls.TlsHandshake;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.FaultyConnection;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is peculiar to TLS as the library runs it itself. */
class TlsEngineTest extends FaultTest {
    private SSLSocket clientSocket;

    @ParameterizedTest
    @CsvSource({"TLSv1.2, true", "TLSv1.2, false", "TLSv1.3, true", "TLSv1.3, false"})
    void closeDeliversFromEitherSide(String version, boolean extensions) throws Exception {
        for (boolean clientCloses : List.of(true, false)) {
            SlicPair pair = connect(EngineLinks.over(SocketPair.tcp(), version), extensions ? DEFAULTS : PLAIN);
            TlsQuirkTest.assertCloseDelivers(pair, clientCloses);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
    void aRejectedClientIsAlwaysToldThatItsCertificateWasTheCause(String version) throws IOException {
        SlicServer server = closeLater(SlicServer.builder()
                .tls(SlicTls.of(TestTls.server()).withClientCertificateRequired())
                .start(ECHO));
        SlicTls tls = SlicTls.of(TestTls.stranger()).withServerName("localhost").withVersions(version);
        for (int i = 0; i < 10; i++) {
            assertThatThrownBy(() -> SlicTcp.connect(server.address(), tls))
                    .isInstanceOf(SSLHandshakeException.class)
                    .hasMessageContaining("certificate");
        }
    }

    @Test
    void thePeerMayAskForNewKeysAgainAndAgain() throws Exception {
        SlicPair pair = connectASocketToAnEngine("TLSv1.3");
        serve(pair.server(), ECHO);
        for (int i = 0; i < 100; i++) {
            clientSocket.startHandshake();
            assertEchoes(pair.client(), 30_000);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
    void recordsOfAnySizeThatArriveTogetherAreReadInOrder(String version) throws Exception {
        Random random = seededRandom();
        SocketPair sockets = SocketPair.tcp();
        var handshake = EngineLinks.begin(sockets.server(), SocketPair.SERVER_TLS, false, version);
        SSLSocket sender = closeLater(SocketPair.layer(SocketPair.CLIENT_TLS, sockets.client(), version));
        sender.startHandshake();
        Link link = closeLater(new EngineLinks.End(handshake.get())).link();
        // A whole round waits in the kernel before the first read.
        sockets.client().setSendBufferSize(200 * KIB);
        ByteBuffer target = ByteBuffer.allocate(BufferPool.LARGE);
        for (int round = 0; round < 50; round++) {
            byte[] sent = Payload.at(round, 100_000);
            for (int at = 0; at < sent.length; ) {
                int count = Math.min(sent.length - at, 1 + random.nextInt(1 << random.nextInt(16)));
                sender.getOutputStream().write(sent, at, count);
                at += count;
            }
            target.clear();
            await().pollInterval(Duration.ofMillis(1))
                    .until(() -> link.read(target) < 0 || target.position() >= sent.length);
            assertThat(Arrays.copyOf(target.array(), target.position())).isEqualTo(sent);
        }
    }

    @Test
    void aFloodOfRecordsWithNoDataIsRefusedAlsoWithDataBetweenThem() throws Exception {
        SocketPair sockets = SocketPair.tcp();
        var handshake = EngineLinks.begin(sockets.server(), SocketPair.SERVER_TLS, false, "TLSv1.3");
        SSLSocket sender = closeLater(SocketPair.layer(SocketPair.CLIENT_TLS, sockets.client(), "TLSv1.3"));
        sender.startHandshake();
        Link link = closeLater(new EngineLinks.End(handshake.get())).link();
        // The first data keeps the halves of the flood in different pieces. The second shows that all has arrived.
        for (int data : new int[] {BufferPool.SMALL, 8 * KIB}) {
            for (int i = 0; i < 40; i++) {
                sender.startHandshake();
            }
            sender.getOutputStream().write(new byte[data]);
        }
        await().until(() -> sockets.server().getInputStream().available() >= BufferPool.SMALL + 8 * KIB);

        ByteBuffer target = ByteBuffer.allocate(BufferPool.LARGE);
        assertThat(link.read(target)).isEqualTo(BufferPool.SMALL);
        assertThatThrownBy(() -> link.read(target)).hasMessageContaining("records with no data");
    }

    @Test
    void aKeyUpdateThatCannotBeAnsweredYetLetsAnyNumberOfRecordsThrough() throws Exception {
        SocketPair sockets = SocketPair.tcp();
        var faulty = FaultyConnection.of(SlicTcp.wrap(sockets.server()));
        SSLEngine engine = SocketPair.SERVER_TLS.createSSLEngine();
        engine.setUseClientMode(false);
        var handshake = TlsHandshake.begin(
                Connections.INSTANCE.linkOf(faulty), () -> engine, session -> {}, Duration.ofSeconds(20));
        SSLSocket sender = closeLater(SocketPair.layer(SocketPair.CLIENT_TLS, sockets.client(), "TLSv1.3"));
        sender.startHandshake();
        Link link = closeLater(handshake.get());
        faulty.stallWrites();
        assertThat(link.write(ByteBuffer.allocate(1))).isFalse();

        sender.startHandshake();
        for (int i = 0; i < 200; i++) {
            sender.getOutputStream().write(1);
        }

        ByteBuffer target = ByteBuffer.allocate(BufferPool.LARGE);
        eventually(() -> link.read(target) < 0 || target.position() == 200);
        assertThat(target.position()).isEqualTo(200);
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
    void aCleanCloseSendsCloseNotify(String version) throws Exception {
        SocketPair sockets = SocketPair.tcp();
        SSLEngine servers = SocketPair.SERVER_TLS.createSSLEngine();
        servers.setUseClientMode(false);
        var server = TlsHandshake.begin(
                new ChannelLink(sockets.server().getChannel()), () -> servers, session -> {}, Duration.ofSeconds(20));
        var client = EngineLinks.begin(sockets.client(), SocketPair.CLIENT_TLS, true, version);
        SlicPair pair =
                connect(DuplexPair.of(new EngineLinks.End(client.get()), new EngineLinks.End(server.get())), DEFAULTS);

        pair.client().close();
        pair.server().whenEnded().get();

        assertThat(servers.isInboundDone()).isTrue();
    }

    @Test
    void aClientMayNotAskForASecondHandshake() throws Exception {
        SlicPair pair = connectASocketToAnEngine("TLSv1.2");
        clientSocket.startHandshake();
        assertThat(pair.server().whenEnded().get()).hasMessageContaining("second TLS handshake");
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
    void aRecordThatWasTamperedWithEndsTheConnection(String version) throws Exception {
        SocketPair sockets = SocketPair.tcp();
        SlicPair pair = connect(EngineLinks.over(sockets, version), DEFAULTS);
        byte[] forged = new byte[5 + 40];
        System.arraycopy(new byte[] {23, 3, 3, 0, 40}, 0, forged, 0, 5);
        sockets.client().getChannel().write(ByteBuffer.wrap(forged));

        SlicConnection server = pair.server();
        assertThat(assertEnded(server.whenEnded().get(), Reason.LOST, Origin.TRANSPORT))
                .hasCauseInstanceOf(SSLException.class);
        assertEnded(pair.client().whenEnded().get(), Reason.LOST, Origin.TRANSPORT);
    }

    private SlicPair connectASocketToAnEngine(String version) throws Exception {
        SocketPair sockets = SocketPair.tcp();
        var server = EngineLinks.begin(sockets.server(), SocketPair.SERVER_TLS, false, version);
        clientSocket = SocketPair.layer(SocketPair.CLIENT_TLS, sockets.client(), version);
        return connect(DuplexPair.of(SlicTcp.wrap(clientSocket), new EngineLinks.End(server.get())), DEFAULTS);
    }
}
