package io.slic.socket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.internal.forward.Answer;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Preamble;
import io.slic.tcp.internal.forward.Request;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.FaultyConnection;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.net.BindException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NoRouteToHostException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What our sockets do beyond the contract, because a Slic connection is under them. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SlicSocketsTest {
    private static final Duration LONG = Duration.ofSeconds(30);

    @Test
    void closeWaitsForTheTransportEvenOnAnInterruptedThread() throws Exception {
        var pipe = DuplexPair.inMemory();
        var faults = FaultyConnection.of(pipe.client());
        try (var pair = SlicPair.over(DuplexPair.of(faults, pipe.server()));
                var listener = SlicServerSocketFactory.of(pair.server()).createServerSocket(80);
                var client = SlicSocketFactory.of(pair.client()).createSocket("web", 80);
                var server = listener.accept()) {
            faults.stallWrites();
            client.getOutputStream().write(new byte[20_000]);
            long before = faults.bytesWritten();
            var closing = Call.of(() -> {
                Thread.currentThread().interrupt();
                client.close();
                return Thread.interrupted() ? faults.bytesWritten() - before : -1;
            });
            closing.blocked();
            faults.resume();
            assertThat(closing.result()).isGreaterThan(20_000);
            assertThat(server.getInputStream().readAllBytes()).hasSize(20_000);
        }
    }

    @Test
    void aShortExchangeClosesWithNoRoundTripAndALingerBoundsTheWaitForOne() throws Exception {
        var pipe = DuplexPair.inMemory();
        var faults = FaultyConnection.of(pipe.server());
        try (var pair = SlicPair.over(DuplexPair.of(pipe.client(), faults));
                var listener = SlicServerSocketFactory.of(pair.server()).createServerSocket(80);
                var brief = SlicSocketFactory.of(pair.client()).createSocket("web", 80);
                var lingering = SlicSocketFactory.of(pair.client()).createSocket("web", 80);
                var large = SlicSocketFactory.of(pair.client()).createSocket("web", 80)) {
            faults.stallWrites();
            brief.getOutputStream().write(1);
            brief.close();
            large.getOutputStream().write(new byte[20_000]);
            var closing = Call.run(large::close);
            lingering.setSoLinger(true, 1);
            lingering.getOutputStream().write(1);
            long start = System.nanoTime();
            lingering.close();
            assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofSeconds(1));
            closing.blocked();
            faults.resume();
            closing.result();
            for (int size : List.of(1, 1, 20_000)) {
                try (var accepted = listener.accept()) {
                    assertThat(accepted.getInputStream().readAllBytes()).hasSize(size);
                }
            }
        }
    }

    @Test
    void aLostConnectionResetsItsSocketsAndTheNextSocketReconnects() throws IOException {
        var ports = SlicServerSocketFactory.create();
        try (var server = SlicServer.builder().start(ports);
                var client = SlicClient.builder().addAddress(server.address()).build();
                var listener = ports.createServerSocket(80)) {
            var sockets = SlicSocketFactory.of(client);
            for (int round = 0; round < 3; round++) {
                try (var socket = sockets.createSocket("web", 80);
                        var accepted = listener.accept()) {
                    socket.getOutputStream().write(round);
                    assertThat(accepted.getInputStream().read()).isEqualTo(round);
                    server.connections().forEach(SlicConnection::abort);
                    assertThatThrownBy(socket.getInputStream()::read)
                            .isInstanceOf(SocketException.class)
                            .hasCauseInstanceOf(SlicException.class);
                    assertThatThrownBy(() -> socket.getOutputStream().write(1)).isInstanceOf(SocketException.class);
                }
            }
        }
    }

    @Test
    void aSlicServerThatIsDownOrRefusesUsIsAConnectException() throws IOException {
        Logger log = Logger.getLogger("io.slic");
        log.setFilter(expected -> false);
        try (var placeholder = new Socket();
                var refusing = SlicServer.builder()
                        .onConnection(connection -> {
                            throw new IOException("not you");
                        })
                        .start(SlicServerSocketFactory.create())) {
            placeholder.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            for (var address : List.of(placeholder.getLocalSocketAddress(), refusing.address())) {
                try (var client = SlicClient.builder().addAddress(address).build()) {
                    assertThatThrownBy(() -> SlicSocketFactory.of(client).createSocket("web", 80))
                            .isInstanceOf(ConnectException.class)
                            .hasMessageContaining("refused");
                }
            }
        } finally {
            log.setFilter(null);
        }
    }

    @Test
    void aClientListensAcrossReconnectsUntilItIsClosed() throws Exception {
        var connections = new LinkedBlockingQueue<SlicConnection>();
        try (var server = SlicServer.builder().onConnection(connections::add).start(SlicStream::abort)) {
            var client = SlicClient.builder().addAddress(server.address()).build();
            var ports = SlicServerSocketFactory.of(client);
            ServerSocket listener = ports.createServerSocket(22);
            for (int round = 0; round < 2; round++) {
                SlicConnection connection = connections.take();
                try (var socket = SlicSocketFactory.of(connection).createSocket("laptop", 22);
                        var accepted = listener.accept()) {
                    accepted.getOutputStream().write(round);
                    assertThat(socket.getInputStream().read()).isEqualTo(round);
                    accepted.setSoLinger(true, 30); // With no receipt, the client's close would report a loss.
                }
                connection.abort();
            }
            var accept = Call.of(listener::accept).blocked();
            client.close();
            assertThatThrownBy(accept::result).isInstanceOf(SocketException.class);
            assertThat(listener.isClosed()).isTrue();
            assertThatThrownBy(() -> ports.createServerSocket(22)).isInstanceOf(BindException.class);
        }
    }

    @Test
    void aSocketThatArrivedWholeIsAcceptedAfterItsConnectionHasEnded() throws IOException {
        try (var pair = SlicPair.inMemory();
                var listener = SlicServerSocketFactory.of(pair.server()).createServerSocket(80)) {
            try (var socket = SlicSocketFactory.of(pair.client()).createSocket("web", 80)) {
                socket.getOutputStream().write(6);
            }
            pair.client().close();
            try (var accepted = listener.accept()) {
                assertThat(accepted.getInputStream().readAllBytes()).containsExactly(6);
            }
            assertThatThrownBy(listener::accept).isInstanceOf(SocketException.class);
        }
    }

    @Test
    void aBurstOverTheBacklogOfEachPortIsDelayedAndNotRefused() throws Exception {
        try (var link = new OneConnection();
                var even = link.serverSockets.createServerSocket(1000, 2);
                var odd = link.serverSockets.createServerSocket(1001, 2)) {
            List<Call<Integer>> calls = new ArrayList<>();
            for (int index = 0; index < 200; index++) {
                int port = 1000 + index % 2;
                calls.add(Call.of(() -> {
                    try (var socket = link.sockets.createSocket("web", port)) {
                        return socket.getInputStream().read();
                    }
                }));
            }
            for (int index = 0; index < calls.size(); index++) {
                try (var accepted = (index % 2 == 0 ? even : odd).accept()) {
                    accepted.getOutputStream().write(index % 2);
                }
            }
            for (int index = 0; index < calls.size(); index++) {
                assertThat(calls.get(index).result()).isEqualTo(index % 2);
            }
            assertThat(link.socketsCarried()).isEqualTo(calls.size());
        }
    }

    @Test
    void connectsThatGiveUpOnAFullBacklogHoldNothing() throws Exception {
        var ports = SlicServerSocketFactory.create();
        var handlers = new Semaphore(4);
        try (var pair = SlicPair.inMemory(
                        SlicOptions.builder().maxBidirectionalStreams(4).build());
                var listener = ports.createServerSocket(80, 1)) {
            Call.run(() -> pair.server().serve(ports, handlers));
            var sockets = SlicSocketFactory.of(pair.client());
            try (var first = sockets.createSocket("web", 80)) {
                for (int count = 0; count < 10; count++) {
                    assertThatThrownBy(() -> sockets.createSocket().connect(listener.getLocalSocketAddress(), 10))
                            .isInstanceOf(SocketTimeoutException.class);
                }
                Call.soon().until(() -> handlers.availablePermits() == 3);
                Call.soon().until(() -> pair.client().statistics().openStreams() == 1);

                var waiting = Call.of(() -> sockets.createSocket("web", 80));
                Call.soon().until(() -> handlers.availablePermits() == 2);
                listener.close();
                assertThatThrownBy(waiting::result).isInstanceOf(ConnectException.class);
                assertThatThrownBy(first.getInputStream()::read).isInstanceOf(SocketException.class);
            }
            Call.soon().until(() -> handlers.availablePermits() == 4);
        }
    }

    @Test
    void aLostSocketIsClosedAndACloseEndsTheWaitForItsSlot() throws Exception {
        try (var pair = SlicPair.inMemory(
                        SlicOptions.builder().maxBidirectionalStreams(1).build());
                var listener = SlicServerSocketFactory.of(pair.server()).createServerSocket(80)) {
            var sockets = SlicSocketFactory.of(pair.client());
            var held = new ArrayDeque<Socket>();
            held.add(sockets.createSocket("web", 80));
            Socket second = sockets.createSocket();
            var connect = Call.run(() -> second.connect(listener.getLocalSocketAddress()))
                    .blocked();
            second.close();
            assertThatThrownBy(connect::result)
                    .isInstanceOf(SocketException.class)
                    .hasMessage("Socket closed");

            try (var accepted = listener.accept()) {
                var read = Call.of(accepted.getInputStream()::read).blocked();
                assertThat(held.remove().isClosed()).isFalse();
                Call.soon().until(() -> {
                    System.gc();
                    return read.task().isDone();
                });
                assertThat(read.result()).isEqualTo(-1);
            }
            sockets.createSocket("web", 80).close();
        }
    }

    @ParameterizedTest
    @CsvSource({"NOT_ALLOWED, not allowed", "UNREACHABLE, cannot reach", "UNSUPPORTED, does not support"})
    void eachRefusalHasItsException(Answer.Status status, String words) throws Exception {
        try (var pair = SlicPair.inMemory()) {
            var connect = Call.of(() -> SlicSocketFactory.of(pair.client()).createSocket("[::1]", 5432));
            SlicStream stream = pair.server().acceptStream();
            assertThat(Preamble.awaitRequest(stream, LONG).target()).isEqualTo(new Endpoint("::1", 5432));
            Preamble.refuse(stream, status);
            assertThatThrownBy(connect::result)
                    .isInstanceOf(
                            status == Answer.Status.UNREACHABLE ? NoRouteToHostException.class : ConnectException.class)
                    .hasMessageContainingAll(words, "[::1]:5432");
        }
    }

    @Test
    void aNameThatOnlyThePeerKnowsGetsTheAddressInTheAnswer() throws Exception {
        try (var pair = SlicPair.inMemory()) {
            var connect = Call.of(() -> SlicSocketFactory.of(pair.client()).createSocket("db.invalid", 5432));
            SlicStream stream = pair.server().acceptStream();
            Preamble.awaitRequest(stream, LONG);
            Preamble.accept(stream, new Endpoint("192.0.2.7", 5432));
            try (Socket socket = connect.result()) {
                assertThat(socket.getRemoteSocketAddress()).hasToString("db.invalid/192.0.2.7:5432");
            }
        }
    }

    @Test
    void anEchoServerIsNotTakenForASocketPeer() throws IOException {
        try (var pair = SlicPair.inMemory()) {
            Call.run(() -> pair.server().serve(stream -> stream.input().transferTo(stream.output())));
            assertThatThrownBy(() -> SlicSocketFactory.of(pair.client()).createSocket("web", 80))
                    .isInstanceOf(ConnectException.class)
                    .hasMessageContaining("not a socket preamble");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "false, 192.0.2.1, 127.0.0.1",
        "true, 192.0.2.1, 192.0.2.1",
        "true, 2001:db8::1, 2001:db8:0:0:0:0:0:1",
        "true, 1:2:3, 127.0.0.1",
        "true, name.invalid, 127.0.0.1"
    })
    void aClaimedOriginCountsOnlyIfTrustedAndDataMayFollowTheRequest(boolean trusted, String claim, String reported)
            throws IOException {
        try (var pair = SlicPair.inMemory();
                var stream = pair.client().openStream()) {
            var ports = SlicServerSocketFactory.of(pair.server());
            ports.setOriginsTrusted(trusted);
            try (var listener = ports.createServerSocket(80)) {
                Preamble.send(stream, new Request(Request.Kind.CONNECT, new Endpoint("", 80), new Endpoint(claim, 99)));
                stream.output().write(8);
                try (var accepted = listener.accept()) {
                    assertThat(accepted.getInetAddress().getHostAddress()).isEqualTo(reported);
                    assertThat(accepted.getPort()).isEqualTo(99);
                    assertThat(accepted.getInputStream().read()).isEqualTo(8);
                }
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "f5010007 01 000051 000000, REFUSED",
        "f5010007 02 000050 000000, NOT_ALLOWED",
        "f5010001 09, UNSUPPORTED",
        "f5020002 abcd, UNSUPPORTED"
    })
    void aRefusalIsAnAnswerAndACleanEnd(String request, Answer.Status status) throws IOException {
        try (var pair = SlicPair.inMemory();
                var stream = pair.client().openStream()) {
            SlicServerSocketFactory.of(pair.server());
            stream.output().write(HexFormat.of().parseHex(request.replace(" ", "") + "0102030405"));
            assertThat(Preamble.awaitAnswer(stream, LONG).status()).isEqualTo(status);
            assertThat(stream.input().read()).isEqualTo(-1);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"474554202f", "f501ffff", "f5010002 0105", "f501"})
    void aMalformedRequestAbortsItsStreamAlone(String request) throws IOException {
        try (var pair = SlicPair.inMemory();
                var stream = pair.client().openStream()) {
            SlicServerSocketFactory.of(pair.server());
            stream.output().write(HexFormat.of().parseHex(request.replace(" ", "")));
            stream.output().close();
            assertThatThrownBy(stream.input()::read).isInstanceOf(SlicException.class);
            assertThat(pair.client().ping()).isPositive();
        }
    }

    @Test
    void aRequestThatTricklesRunsOutOfTime() throws IOException {
        try (var pair = SlicPair.inMemory();
                var stream = pair.client().openStream()) {
            stream.output().write(HexFormat.of().parseHex("f5010400"));
            var trickle = Call.run(() -> Call.soon().until(() -> {
                stream.output().write(1);
                return false;
            }));
            SlicStream accepted = pair.server().acceptStream();
            assertThatThrownBy(() -> Preamble.awaitRequest(accepted, Duration.ofMillis(100)))
                    .isInstanceOf(SocketTimeoutException.class);
            assertThatThrownBy(trickle::result).isInstanceOf(SlicException.class);
        }
    }
}
