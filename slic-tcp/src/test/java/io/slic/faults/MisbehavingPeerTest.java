package io.slic.faults;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.SlicTls;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongFunction;
import okhttp3.tls.Certificates;
import okhttp3.tls.HandshakeCertificates;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Bad peers against a {@link SmallServer} with a 64 MiB heap, while an honest client goes on being served. */
class MisbehavingPeerTest extends FaultTest {
    private static final int MAX_FLOOD = 64 * MIB;

    private static Process child;
    private static BufferedReader answers;
    private static InetSocketAddress patient;
    private static InetSocketAddress patientTls;
    private static InetSocketAddress impatient;
    private static InetSocketAddress impatientTls;
    private static SlicTls tls;

    private final AtomicBoolean testEnded = new AtomicBoolean();
    private SlicConnection honest;
    private Call<Void> honestCalls;
    private Socket socket;

    @BeforeAll
    static void startServer() throws IOException {
        child = ChildJvm.of(SmallServer.class, List.of("-Xmx64m"))
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        answers = child.inputReader(UTF_8);
        patient = nextAddress();
        patientTls = nextAddress();
        impatient = nextAddress();
        impatientTls = nextAddress();
        String pem = new String(HexFormat.of().parseHex(answers.readLine()), UTF_8);
        tls = SlicTls.of(new HandshakeCertificates.Builder()
                        .addTrustedCertificate(Certificates.decodeCertificatePem(pem))
                        .build()
                        .sslContext())
                .withServerName("localhost");
    }

    @AfterAll
    static void stopServer() throws InterruptedException {
        child.destroyForcibly().waitFor();
    }

    @BeforeEach
    void startHonestClient() throws IOException {
        honest = SlicTcp.connect(patient);
        closeLater(honest::abort);
        call(honest);
        honestCalls = Call.run(() -> {
            while (!testEnded.get()) {
                call(honest);
                LockSupport.parkNanos(5_000_000);
            }
            call(honest);
        });
    }

    @AfterEach
    void theHonestClientWasServedThroughout() throws Exception {
        testEnded.set(true);
        honestCalls.get();
    }

    @Test
    void rapidResetsPileNothingUp() throws Exception {
        ScriptedPeer peer = handshake(patient, Parameters.plain());
        long id = 0;
        for (; id < 4 * SmallServer.STREAMS; id += 4) {
            peer.send(Frame.stream(id, "H"));
            peer.expect(Frame.stream(id, "H"));
            peer.send(Frame.writesClosed(id), Frame.readsClosed(id));
        }
        long heapBefore = askNumber("heap");
        var flood = new ByteArrayOutputStream();
        for (int i = 0; i < 100_000; i++, id += 4) {
            flood.write(Frame.stream(id, "H").encode());
            flood.write(Frame.writesClosed(id).encode());
            flood.write(Frame.readsClosed(id).encode());
        }
        socket.getOutputStream().write(flood.toByteArray());
        awaitProcessed(peer);

        assertThat(askNumber("handlers")).isEqualTo(SmallServer.STREAMS);
        assertThat(askNumber("streams")).isZero();
        assertThat(askNumber("heap") - heapBefore).isLessThan(MIB);
    }

    @Test
    void tenThousandQuickHonestCancelsPass() throws Exception {
        try (SlicConnection connection = SlicTcp.connect(patient)) {
            for (int i = 0; i < 10_000; i++) {
                SlicStream stream = connection.openStream();
                stream.output().write('E');
                stream.output().flush();
                stream.abort();
            }
            call(connection);
        }
    }

    @Test
    void pingsFromAPeerThatNeverReadsEndItsConnection() throws Exception {
        handshake(patient, Parameters.plain());
        floodUntilCutOff(Frame::ping);
        assertThat(ask("ending")).startsWith("PROTOCOL_ERROR").contains("without reading");
    }

    @Test
    void refusedStreamsFromAPeerThatNeverReadsEndItsConnection() throws Exception {
        ScriptedPeer peer = handshake(patient, Parameters.plain());
        peer.send(Frame.stream(0, "S"));
        peer.expect(Frame.stream(0, "S"));
        floodUntilCutOff(n -> Frame.stream(4 * (n + 1), "E"));
        assertThat(ask("ending")).startsWith("PROTOCOL_ERROR").contains("without reading");
    }

    @Test
    void aWindowOfOneByteFramesCostsAtMostTwiceItsSize() throws Exception {
        ScriptedPeer peer = handshake(patient, Parameters.plain());
        for (long id = 0; id < 4 * SmallServer.STREAMS; id += 4) {
            peer.send(Frame.stream(id, "H"));
            peer.expect(Frame.stream(id, "H"));
        }
        long heapBefore = askNumber("heap");
        for (long id = 0; id < 4 * SmallServer.STREAMS; id += 4) {
            socket.getOutputStream().write(repeat(Frame.stream(id, "x"), SmallServer.WINDOW - 1));
        }
        awaitProcessed(peer);

        assertThat(askNumber("unread")).isEqualTo(SmallServer.STREAMS * (SmallServer.WINDOW - 1L));
        assertThat(askNumber("heap") - heapBefore).isLessThan(2L * SmallServer.STREAMS * SmallServer.WINDOW);
    }

    @Test
    void creditGrantedAByteAtATimeCostsConstantWork() throws Exception {
        ScriptedPeer peer = handshake(patient, Parameters.plain().with(Parameters.INITIAL_WINDOW, KIB));
        var checker = new Payload.Checker();
        peer.send(Frame.stream(0, "D"));
        int grants = count(3_000, 100_000);
        long allocatedBefore = askNumber("allocated");
        for (int granted = 0; granted < grants; granted++) {
            while (checker.count() < KIB + granted) {
                checker.write(peer.expect(Frame.Type.STREAM).data());
            }
            assertThat(checker.count()).isEqualTo(KIB + granted);
            peer.send(Frame.windowUpdate(0, 1));
        }
        // Allocation stands in for work: copying the 64 KiB that wait, or taking a new buffer, would show in it.
        // The margin is for the honest client, whose share grows with the time that this takes.
        assertThat((askNumber("allocated") - allocatedBefore) / grants).isLessThan(16L * KIB);
    }

    @Test
    void aPeerThatGrantsEverythingAndNeverReadsIsTimedOut() throws Exception {
        ScriptedPeer peer = handshake(impatient, Parameters.plain().with(Parameters.INITIAL_WINDOW, Integer.MAX_VALUE));
        for (long id = 0; id < 4 * SmallServer.STREAMS; id += 4) {
            peer.send(Frame.stream(id, "D"));
        }
        await().pollInterval(MOMENT)
                .atMost(ofSeconds(20))
                .until(() -> catchThrowable(() -> peer.send(Frame.ping(0))) != null);
        assertThat(ask("ending")).startsWith("WRITE_STALLED");
    }

    @ParameterizedTest
    @ValueSource(ints = {4, 5, 7, 8, 10})
    void theLargestDeclaredSizeIsRefusedAtOnce(int type) throws Exception {
        ScriptedPeer peer = handshake(patient, Parameters.plain());
        peer.sendRaw(HexFormat.of().parseHex("%02xffffffffffffffff00".formatted(type)));
        peer.expectEnd();
        assertThat(ask("ending")).startsWith("PROTOCOL_ERROR");
    }

    @ParameterizedTest
    @CsvSource({
        "its size, 01ffffffffffffffff",
        "its parameter count, 012404ffffffffffffffff",
        "a parameter count that fits an int, 011404feffffff",
        "a parameter's length, 012c040400ffffffffffffffff"
    })
    void anInitializeThatOverstatesIsRefusedAtOnce(String what, String hex) throws IOException {
        ScriptedPeer peer = dial(patient);
        peer.sendRaw(HexFormat.of().parseHex(hex));
        peer.expectEnd();
        assertThat(child.isAlive()).as("the server after overstating " + what).isTrue();
    }

    @Test
    void slowHandshakesDelayNoOtherAccept() throws Exception {
        for (int i = 0; i < 40; i++) {
            dial(patient).sendRaw(new byte[] {1});
            dial(patientTls).sendRaw(new byte[] {22});
        }
        try (SlicConnection plain = SlicTcp.connect(patient);
                SlicConnection secure = SlicTcp.connect(patientTls, tls)) {
            call(plain);
            call(secure);
        }
    }

    @Test
    void aTricklingHandshakeTimesOutThoughBytesKeepComing() throws Exception {
        // The starts of an Initialize frame and of a TLS record, each with 16,000 bytes to come.
        Call.joinAll(List.of(trickle(dial(impatient), "0101fa"), trickle(dial(impatientTls), "1603013e8001003e7c")));
    }

    private static Call<Void> trickle(ScriptedPeer peer, String startInHex) {
        ByteBuffer bytes = ByteBuffer.wrap(Arrays.copyOf(HexFormat.of().parseHex(startInHex), 16_000));
        return Call.run(() -> {
            await().pollInterval(ofMillis(50))
                    .atMost(ofSeconds(20))
                    .until(() -> catchThrowable(() -> peer.sendRaw(new byte[] {bytes.get()})) instanceof IOException);
            assertThat(bytes.position()).as("bytes sent before the cut").isGreaterThan(3);
        });
    }

    private ScriptedPeer dial(InetSocketAddress address) throws IOException {
        socket = closeLater(new Socket());
        socket.setReceiveBufferSize(16 * KIB);
        socket.connect(address);
        return ScriptedPeer.client(SlicTcp.wrap(socket));
    }

    private ScriptedPeer handshake(InetSocketAddress address, Parameters parameters) throws IOException {
        ScriptedPeer peer = dial(address);
        peer.handshake(parameters);
        return peer;
    }

    private void floodUntilCutOff(LongFunction<Frame> frames) {
        assertThatThrownBy(() -> {
                    var output = new BufferedOutputStream(socket.getOutputStream(), 64 * KIB);
                    for (long n = 0, sent = 0; sent < MAX_FLOOD; n++) {
                        byte[] frame = frames.apply(n).encode();
                        output.write(frame);
                        sent += frame.length;
                    }
                })
                .isInstanceOf(SocketException.class);
    }

    private static void awaitProcessed(ScriptedPeer peer) throws IOException {
        peer.send(Frame.ping(1));
        peer.expect(Frame.pong(1));
    }

    private static byte[] repeat(Frame frame, int times) {
        return new String(frame.encode(), ISO_8859_1).repeat(times).getBytes(ISO_8859_1);
    }

    private static void call(SlicConnection connection) throws IOException {
        try (SlicStream stream = connection.openStream()) {
            stream.output().write('E');
            finish(stream, Payload.first(100));
            assertThat(Payload.verify(stream.input())).isEqualTo(100);
        }
    }

    /** Asks the server about itself, or about the latest socket's connection. */
    private String ask(String question) throws IOException {
        child.getOutputStream().write((question + " " + socket.getLocalPort() + "\n").getBytes(UTF_8));
        child.getOutputStream().flush();
        return answers.readLine();
    }

    private long askNumber(String question) throws IOException {
        return Long.parseLong(ask(question));
    }

    private static InetSocketAddress nextAddress() throws IOException {
        return new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(answers.readLine()));
    }
}
