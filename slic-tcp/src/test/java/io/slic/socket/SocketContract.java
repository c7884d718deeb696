package io.slic.socket;

import static java.net.StandardSocketOptions.IP_MULTICAST_TTL;
import static java.net.StandardSocketOptions.IP_TOS;
import static java.net.StandardSocketOptions.SO_KEEPALIVE;
import static java.net.StandardSocketOptions.SO_LINGER;
import static java.net.StandardSocketOptions.SO_RCVBUF;
import static java.net.StandardSocketOptions.SO_REUSEADDR;
import static java.net.StandardSocketOptions.SO_REUSEPORT;
import static java.net.StandardSocketOptions.SO_SNDBUF;
import static java.net.StandardSocketOptions.TCP_NODELAY;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static jdk.net.ExtendedSocketOptions.TCP_KEEPCOUNT;
import static jdk.net.ExtendedSocketOptions.TCP_KEEPIDLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.slic.tcp.TestTls;
import java.io.Closeable;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.BindException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import javax.net.ServerSocketFactory;
import javax.net.SocketFactory;
import javax.net.ssl.SSLSocket;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** What a program may expect of a socket. The JDK's sockets pass it too, which is what makes it right. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD) // An interrupt does not end socket I/O.
abstract class SocketContract {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final Queue<Closeable> open = new ConcurrentLinkedQueue<>();
    private Network network;
    private ServerSocket listener;
    private Socket client;
    private Socket server;

    record Network(SocketFactory sockets, ServerSocketFactory serverSockets, AutoCloseable owner) {}

    abstract Network network() throws IOException;

    boolean timesQueuedReads() {
        return true;
    }

    @BeforeEach
    void connect() throws IOException {
        network = network();
        listener = listen(50);
        client = keep(network.sockets().createSocket(LOOPBACK, listener.getLocalPort()));
        server = keep(listener.accept());
    }

    @AfterEach
    void closeAll() throws Exception {
        for (Closeable socket : open) {
            socket.close();
        }
        network.owner().close();
    }

    @Test
    void anUnconnectedSocketSaysSoUntilItConnects() throws IOException {
        Socket socket = unconnected();
        assertThat(List.of(socket.isConnected(), socket.isBound(), socket.isClosed()))
                .containsOnly(false);
        assertThat(socket.getRemoteSocketAddress()).isNull();
        assertThat(socket.getLocalPort()).isEqualTo(-1);
        assertSocketException(socket::getInputStream);
        assertSocketException(socket::shutdownOutput);
        assertThatThrownBy(() -> socket.connect(listener.getLocalSocketAddress(), -1))
                .isInstanceOf(IllegalArgumentException.class);

        socket.connect(listener.getLocalSocketAddress(), 30_000);
        assertThat(List.of(socket.isConnected(), socket.isBound())).containsOnly(true);
        assertSocketException(() -> socket.connect(listener.getLocalSocketAddress()));
        assertThat(socket.isClosed()).isFalse();
    }

    @Test
    void eachSideHasTheOthersAddress() throws IOException {
        assertThat(client.getRemoteSocketAddress())
                .isEqualTo(listener.getLocalSocketAddress())
                .isEqualTo(server.getLocalSocketAddress());
        assertThat(server.getRemoteSocketAddress()).isEqualTo(client.getLocalSocketAddress());
        assertThat(client.getLocalAddress()).isEqualTo(LOOPBACK);
        assertThat(client.getChannel()).isNull();

        Socket bound = unconnected();
        bound.bind(new InetSocketAddress(LOOPBACK, 0));
        int port = bound.getLocalPort();
        bound.connect(new InetSocketAddress("localhost", listener.getLocalPort()));
        assertThat(keep(listener.accept()).getPort()).isEqualTo(port).isPositive();
        assertThat(bound.getInetAddress().getHostName()).isEqualTo("localhost");
    }

    @Test
    void aClosedSocketKeepsItsStateAndRefusesUse() throws IOException {
        InputStream input = client.getInputStream();
        OutputStream output = client.getOutputStream();
        int localPort = client.getLocalPort();
        output.close();
        client.close();
        assertThat(List.of(client.isClosed(), client.isConnected(), client.isBound()))
                .containsOnly(true);
        assertThat(client.getRemoteSocketAddress()).isEqualTo(listener.getLocalSocketAddress());
        assertThat(client.getLocalPort()).isEqualTo(localPort);
        assertThat(client.getLocalAddress().isAnyLocalAddress()).isTrue();
        assertSocketException(input::read);
        assertSocketException(input::available);
        assertSocketException(() -> output.write(1));
        assertSocketException(client::getSoTimeout);
        assertSocketException(client::getTrafficClass);
        assertThat(server.getInputStream().read()).isEqualTo(-1);
    }

    @Test
    void aPortWithNoListenerRefusesAndThatClosesTheSocket() throws IOException {
        Socket placeholder = unconnected();
        placeholder.bind(new InetSocketAddress(LOOPBACK, 0));
        Socket socket = unconnected();
        assertThatThrownBy(() -> socket.connect(placeholder.getLocalSocketAddress()))
                .isInstanceOf(ConnectException.class)
                .hasMessageContaining("Connection refused");
        assertThat(socket.isConnected()).isFalse();
        assertSocketException(() -> socket.connect(listener.getLocalSocketAddress()));
    }

    @Test
    void aNameThatCannotExistIsAnUnknownHost() {
        assertThatThrownBy(() -> unconnected().connect(InetSocketAddress.createUnresolved("a b", 1)))
                .isInstanceOf(UnknownHostException.class);
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aConnectToAFullBacklogWaitsUntilATimeoutACloseOrAnInterrupt() throws IOException {
        ServerSocket full = listen(1);
        assertThatThrownBy(() -> {
                    for (int count = 0; count < 10; count++) {
                        unconnected().connect(full.getLocalSocketAddress(), count == 0 ? 0 : 100);
                    }
                })
                .isInstanceOf(SocketTimeoutException.class);

        Socket closed = unconnected();
        var first = Call.run(() -> closed.connect(full.getLocalSocketAddress())).blocked();
        closed.close();
        assertSocketException(first::result);

        Socket interrupted = unconnected();
        var second = Call.run(() -> interrupted.connect(full.getLocalSocketAddress()))
                .blocked();
        second.thread().interrupt();
        assertThatThrownBy(second::result).isInstanceOf(SocketException.class).hasMessage("Closed by interrupt");
        assertThat(interrupted.isClosed()).isTrue();
    }

    @Test
    void theServerMaySpeakFirst() throws IOException {
        server.getOutputStream().write(0xFF);
        assertThat(client.getInputStream().read()).isEqualTo(0xFF);
    }

    @Test
    void theServerAnswersAMebibyteOnlyAfterTheClientHalfCloses() throws Exception {
        byte[] reply = randomBytes(1 << 20);
        var backend = Call.of(() -> {
            byte[] request = server.getInputStream().readAllBytes();
            server.getOutputStream().write(reply);
            server.close();
            return request;
        });
        OutputStream output = client.getOutputStream();
        output.write(7);
        client.shutdownOutput();
        assertThat(client.isOutputShutdown()).isTrue();
        assertSocketException(() -> output.write(8));
        assertSocketException(client::shutdownOutput);
        assertThat(client.getInputStream().readAllBytes()).isEqualTo(reply);
        assertThat(backend.result()).containsExactly(7);
    }

    @Test
    void aShutDownInputEndsAndThePeerMayGoOnWriting() throws IOException {
        InputStream input = client.getInputStream();
        server.getOutputStream().write(1);
        Call.soon().until(() -> input.available() == 1);
        client.shutdownInput();
        assertThat(input.available()).isZero();
        assertThat(input.read()).isEqualTo(-1);
        assertSocketException(client::getInputStream);
        for (int round = 0; round < 3; round++) {
            server.getOutputStream().write(2);
            client.getOutputStream().write(round);
            assertThat(server.getInputStream().read()).isEqualTo(round);
        }
    }

    @Test
    void aShutdownWakesTheBlockedCallOfItsDirection() throws Exception {
        InputStream input = client.getInputStream();
        var read = Call.of(input::read).blocked();
        var write = endlessWrite(client).blocked();
        client.shutdownInput();
        assertThat(read.result()).isEqualTo(-1);
        client.shutdownOutput();
        assertSocketException(write::result);
    }

    @Test
    void aReadTimesOutAndTheNextOneWorks() throws Exception {
        client.setSoTimeout(30);
        long start = System.nanoTime();
        assertThatThrownBy(client.getInputStream()::read)
                .isExactlyInstanceOf(SocketTimeoutException.class)
                .hasMessage("Read timed out");
        assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(30_000_000);
        client.setSoTimeout(0);
        var read = Call.of(client.getInputStream()::read).blocked();
        server.getOutputStream().write(5);
        assertThat(read.result()).isEqualTo(5);
    }

    @Test
    void aReadThatWaitsBehindAnotherTimesOut() throws Exception {
        assumeTrue(timesQueuedReads());
        var read = Call.of(client.getInputStream()::read).blocked();
        client.setSoTimeout(1);
        assertThatThrownBy(client.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
        server.getOutputStream().write(5);
        assertThat(read.result()).isEqualTo(5);
    }

    @Test
    void availableCountsAndEmptyCallsDoNothing() throws IOException {
        InputStream input = client.getInputStream();
        assertThat(input.available()).isZero();
        assertThat(input.read(new byte[0])).isZero();
        assertThatThrownBy(() -> input.read(new byte[1], 1, 1)).isInstanceOf(IndexOutOfBoundsException.class);
        server.getOutputStream().write(new byte[10]);
        Call.soon().until(() -> input.available() == 10);
        assertThat(input.skip(4)).isEqualTo(4);
        assertThat(input.available()).isEqualTo(6);
    }

    @Test
    void optionsKeepTheirValues() throws IOException {
        assertThat(client.supportedOptions())
                .contains(TCP_NODELAY, SO_KEEPALIVE, SO_LINGER, SO_REUSEADDR, SO_SNDBUF, SO_RCVBUF, IP_TOS);
        assertThat(List.of(client.getTcpNoDelay(), client.getKeepAlive(), client.getOOBInline()))
                .containsOnly(false);
        assertThat(client.getSoLinger()).isEqualTo(-1);
        client.setTcpNoDelay(true);
        client.setOption(SO_KEEPALIVE, true);
        client.setSoLinger(true, 100_000);
        client.setSendBufferSize(100_000);
        client.setTrafficClass(0x10);
        assertThat(List.of(client.getOption(TCP_NODELAY), client.getKeepAlive()))
                .containsOnly(true);
        assertThat(client.getOption(SO_LINGER)).isEqualTo(65_535);
        assertThat(client.getOption(SO_SNDBUF)).isGreaterThanOrEqualTo(100_000);
        assertThat(client.getOption(IP_TOS)).isEqualTo(0x10);
        client.setSoLinger(false, 0);
        assertThat(client.getOption(SO_LINGER)).isEqualTo(-1);
        assertThatThrownBy(() -> client.setOption(SO_RCVBUF, -1)).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> client.setOption(IP_TOS, null)).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> client.getOption(IP_MULTICAST_TTL)).isInstanceOf(UnsupportedOperationException.class);
        assertThatThrownBy(() -> listener.getOption(TCP_NODELAY)).isInstanceOf(UnsupportedOperationException.class);
        assertThat(listener.getReceiveBufferSize()).isPositive();
    }

    @Test
    void everyOptionOfThePlatformIsThere() throws IOException {
        try (var socket = new Socket();
                var serverSocket = new ServerSocket()) {
            assertThat(client.supportedOptions()).isEqualTo(socket.supportedOptions());
            assertThat(server.supportedOptions()).isEqualTo(socket.supportedOptions());
            assertThat(listener.supportedOptions()).isEqualTo(serverSocket.supportedOptions());
        }
    }

    @Test
    @EnabledOnOs({OS.LINUX, OS.MAC})
    void extendedOptionsKeepTheirValues() throws IOException {
        assertThat(client.getOption(TCP_KEEPIDLE)).isPositive().isNotEqualTo(17);
        assertThat(client.setOption(TCP_KEEPIDLE, 17).getOption(TCP_KEEPIDLE)).isEqualTo(17);
        assertThat(server.getOption(TCP_KEEPIDLE)).isNotEqualTo(17);
        assertThat(listener.setOption(TCP_KEEPCOUNT, 3).getOption(TCP_KEEPCOUNT))
                .isEqualTo(3);
        assertThat(unconnected().setOption(SO_REUSEPORT, true).getOption(SO_REUSEPORT))
                .isTrue();
        assertThatThrownBy(() -> client.setOption(TCP_KEEPIDLE, null)).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void aCloseOnAnotherThreadWakesEveryCall() throws IOException {
        var read = Call.on(Thread.ofPlatform(), client.getInputStream()::read).blocked();
        var write = endlessWrite(client).blocked();
        var accept = Call.of(listener::accept).blocked();
        client.close();
        listener.close();
        assertThatThrownBy(read::result).isInstanceOf(SocketException.class).hasMessage("Socket closed");
        assertSocketException(write::result);
        assertSocketException(accept::result);
    }

    @Test
    void anInterruptOfAVirtualThreadClosesItsSocketAlone() throws IOException {
        Socket writing = keep(network.sockets().createSocket(LOOPBACK, listener.getLocalPort()));
        ServerSocket accepting = listen(1);
        List<Call<?>> calls =
                List.of(Call.of(client.getInputStream()::read), endlessWrite(writing), Call.of(accepting::accept));
        for (Call<?> call : calls) {
            call.blocked().thread().interrupt();
            assertThatThrownBy(call::result).isInstanceOf(SocketException.class).hasMessage("Closed by interrupt");
        }
        assertThat(List.of(client.isClosed(), writing.isClosed(), accepting.isClosed()))
                .containsOnly(true);
        assertThat(server.getInputStream().read()).isEqualTo(-1);
    }

    @Test
    void aPlatformThreadIgnoresInterruptsAndKeepsItsFlag() throws Exception {
        byte[] bytes = randomBytes(1 << 20);
        ServerSocket other = listen(1);
        var call = Call.on(Thread.ofPlatform(), () -> {
            Thread.currentThread().interrupt();
            try (Socket accepted = other.accept();
                    Socket dialled = network.sockets().createSocket(LOOPBACK, listener.getLocalPort())) {
                assertThat(accepted.getInputStream().read()).isEqualTo(1);
                dialled.getOutputStream().write(bytes);
            }
            return Thread.interrupted();
        });
        call.blocked();
        Socket first = keep(network.sockets().createSocket(LOOPBACK, other.getLocalPort()));
        Socket second = keep(listener.accept());
        call.blocked().thread().interrupt();
        first.getOutputStream().write(1);
        Call.soon().until(() -> second.getInputStream().available() > 0);
        call.thread().interrupt();
        assertThat(second.getInputStream().readAllBytes()).isEqualTo(bytes);
        assertThat(call.result()).isTrue();
    }

    @Test
    void writesOfSeveralThreadsDoNotMix() throws Exception {
        int size = 300_000;
        List<Call<Boolean>> writers = new ArrayList<>();
        for (char mark = 'a'; mark < 'e'; mark++) {
            byte[] bytes = String.valueOf(mark).repeat(size).getBytes(US_ASCII);
            writers.add(Call.run(() -> client.getOutputStream().write(bytes)));
        }
        for (int count = 0; count < writers.size(); count++) {
            byte[] block = server.getInputStream().readNBytes(size);
            assertThat(IntStream.range(0, size).allMatch(index -> block[index] == block[0]))
                    .isTrue();
        }
        for (var writer : writers) {
            writer.result();
        }
    }

    @Test
    void aLingerOfZeroResets() throws IOException {
        InputStream input = server.getInputStream();
        client.setSoLinger(true, 0);
        client.close();
        for (int count = 0; count < 2; count++) {
            assertThatThrownBy(input::read).isInstanceOf(SocketException.class).hasMessage("Connection reset");
        }
        assertThat(input.available()).isZero();
        assertThatThrownBy(() -> Call.soon().until(() -> {
                    server.getOutputStream().write(1);
                    return false;
                }))
                .isInstanceOf(SocketException.class);
    }

    @Test
    void aPeerThatHasClosedTakesOneWriteAndThenWritesFail() throws Exception {
        client.getOutputStream().write(3);
        client.close();
        assertThat(server.getInputStream().readAllBytes()).containsExactly(3);
        keep(network.sockets().createSocket(LOOPBACK, listener.getLocalPort())); // A round trip after the close.
        server.getOutputStream().write(1);
        assertSocketException(endlessWrite(server)::result);
    }

    @Test
    void aServerSocketBindsOnceTimesOutAndFreesItsPort() throws IOException {
        ServerSocket socket = keep(network.serverSockets().createServerSocket());
        assertThat(socket.getLocalPort()).isEqualTo(-1);
        assertSocketException(socket::accept);
        assertThatThrownBy(() -> socket.bind(listener.getLocalSocketAddress())).isInstanceOf(BindException.class);
        assertThat(socket.isBound()).isFalse();

        ServerSocket first = listen(1);
        assertSocketException(() -> first.bind(null));
        first.setSoTimeout(10);
        assertThatThrownBy(first::accept)
                .isInstanceOf(SocketTimeoutException.class)
                .hasMessage("Accept timed out");
        first.close();
        assertSocketException(first::accept);

        socket.bind(first.getLocalSocketAddress());
        first.close();
        socket.setSoTimeout(30_000);
        keep(network.sockets().createSocket(LOOPBACK, socket.getLocalPort()));
        assertThat(keep(socket.accept()).getSoTimeout()).isZero();
    }

    @Test
    void aClientMayWriteAndCloseBeforeItIsAccepted() throws IOException {
        try (Socket early = network.sockets().createSocket(LOOPBACK, listener.getLocalPort())) {
            early.getOutputStream().write(new byte[] {1, 2});
        }
        assertThat(keep(listener.accept()).getInputStream().readAllBytes()).containsExactly(1, 2);
    }

    @Test
    void closingAServerSocketResetsOnlyItsBacklog() throws IOException {
        Socket waiting = keep(network.sockets().createSocket(LOOPBACK, listener.getLocalPort()));
        listener.close();
        assertSocketException(waiting.getInputStream()::read);
        client.getOutputStream().write(9);
        assertThat(server.getInputStream().read()).isEqualTo(9);
    }

    @Test
    void aTlsReadTimesOutInsideARecordAndTheNextOneWorks() throws Exception {
        var splitting = new AtomicBoolean();
        var release = new CountDownLatch(1);
        var halfSent = new CountDownLatch(1);
        OutputStream splitter = new FilterOutputStream(server.getOutputStream()) {
            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                out.write(bytes, offset, length / 2);
                if (splitting.get()) {
                    halfSent.countDown();
                    Call.soon().until(() -> release.getCount() == 0);
                }
                out.write(bytes, offset + length / 2, length - length / 2);
            }
        };
        var tlsClient = (SSLSocket) TestTls.client().getSocketFactory().createSocket(client, "localhost", 1, true);
        var tlsServer = (SSLSocket)
                TestTls.server().getSocketFactory().createSocket(writingTo(splitter, server), "localhost", 1, true);
        tlsServer.setUseClientMode(false);
        byte[] record = randomBytes(1000);
        var backend = Call.run(() -> {
            tlsServer.getOutputStream().write(tlsServer.getInputStream().read());
            splitting.set(true);
            tlsServer.getOutputStream().write(record);
            tlsServer.shutdownOutput();
        });
        tlsClient.getOutputStream().write(4);
        assertThat(tlsClient.getInputStream().read()).isEqualTo(4);
        halfSent.await();
        Call.soon().until(() -> client.getInputStream().available() > 0);

        tlsClient.setSoTimeout(20);
        assertThatThrownBy(tlsClient.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
        assertThat(client.getInputStream().available()).isZero();
        tlsClient.setSoTimeout(0);
        release.countDown();
        assertThat(tlsClient.getInputStream().readAllBytes()).isEqualTo(record);
        backend.result();
        tlsClient.close();
        assertThat(client.isClosed()).isTrue();
        assertThat(tlsServer.getInputStream().read()).isEqualTo(-1);
    }

    private static Socket writingTo(OutputStream output, Socket socket) {
        return new Socket() {
            @Override
            public boolean isConnected() {
                return true;
            }

            @Override
            public InputStream getInputStream() throws IOException {
                return socket.getInputStream();
            }

            @Override
            public OutputStream getOutputStream() {
                return output;
            }

            @Override
            public void shutdownOutput() throws IOException {
                socket.shutdownOutput();
            }

            @Override
            public boolean isOutputShutdown() {
                return socket.isOutputShutdown();
            }

            @Override
            public int getSoLinger() {
                return -1;
            }
        };
    }

    private static Call<Boolean> endlessWrite(Socket socket) throws IOException {
        OutputStream output = socket.getOutputStream();
        byte[] block = new byte[1 << 16];
        return Call.run(() -> {
            for (int count = 0; count < 10_000; count++) {
                output.write(block);
            }
        });
    }

    private static void assertSocketException(ThrowingCallable call) {
        assertThatThrownBy(call).isExactlyInstanceOf(SocketException.class);
    }

    private static byte[] randomBytes(int size) {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        return bytes;
    }

    private Socket unconnected() throws IOException {
        return keep(network.sockets().createSocket());
    }

    private ServerSocket listen(int backlog) throws IOException {
        return keep(network.serverSockets().createServerSocket(0, backlog, LOOPBACK));
    }

    private <T extends Closeable> T keep(T socket) {
        open.add(socket);
        return socket;
    }
}
