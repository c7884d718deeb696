package io.slic.tcp;

import static io.slic.tcp.Fixtures.ANY_PORT;
import static io.slic.tcp.Fixtures.ECHO;
import static io.slic.tcp.Fixtures.byName;
import static io.slic.tcp.Fixtures.call;
import static io.slic.tcp.Fixtures.unusedAddress;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SlicTcpTest {
    private static final SlicOptions DEFAULTS = SlicOptions.defaults();

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1", "::1"})
    void eachSideSeesTheOthersAddress(String host) throws IOException {
        InetAddress loopback = InetAddress.getByName(host);
        assumeTrue(NetworkInterface.getByInetAddress(loopback) != null, "this machine has no " + host);
        try (var listener = SlicTcp.listen(new InetSocketAddress(loopback, 0), DEFAULTS);
                var client = SlicTcp.connect(listener.address());
                var server = listener.accept()) {
            assertThat(client.remoteAddress()).contains(listener.address());
            assertThat(server.remoteAddress()).isEqualTo(client.localAddress());
            assertThat(server.sslSession()).isEmpty();
        }
    }

    @Test
    void aUnixSocketWorksAndItsFileIsRemoved(@TempDir Path folder) throws IOException {
        var address = UnixDomainSocketAddress.of(folder.resolve("s"));
        try (var server = SlicServer.builder().bind(address).start(ECHO);
                var client = SlicTcp.connect(server.address())) {
            assertThat(call(client, "hello")).isEqualTo("hello");
        }
        assertThat(address.getPath()).doesNotExist();
        assertThatIllegalArgumentException().isThrownBy(() -> SlicTcp.connect(address, SlicTls.of(TestTls.client())));
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
    void tlsCarriesTheNameTheProtocolAndBothCertificates(String version) throws IOException {
        var serverTls =
                SlicTls.of(TestTls.server()).withClientCertificateRequired().withApplicationProtocols("icerpc");
        var clientTls = SlicTls.of(TestTls.client()).withVersions(version).withApplicationProtocols("h2", "icerpc");
        try (var listener = SlicTcp.listen(ANY_PORT, serverTls, DEFAULTS);
                var client = SlicTcp.connect(byName(listener.address()), clientTls);
                var server = listener.accept()) {
            var session = (ExtendedSSLSession) server.sslSession().orElseThrow();
            assertThat(session.getProtocol()).isEqualTo(version);
            assertThat(session.getPeerPrincipal().getName()).isEqualTo("CN=client");
            assertThat(session.getRequestedServerNames()).containsExactly(new SNIHostName("localhost"));
            assertThat(client.sslSession().orElseThrow().getPeerPrincipal().getName())
                    .isEqualTo("CN=server");
            assertThat(client.applicationProtocol()).contains("icerpc");
        }
    }

    @Test
    void theHostNameIsVerifiedUnlessThatIsTurnedOff() throws IOException {
        var wrongName = SlicTls.of(TestTls.client()).withServerName("other.example");
        try (var server = SlicServer.builder().tls(SlicTls.of(TestTls.server())).start(ECHO)) {
            assertThatExceptionOfType(SSLHandshakeException.class)
                    .isThrownBy(() -> SlicTcp.connect(server.address(), wrongName))
                    .withMessageContaining("other.example");
            try (var client = SlicTcp.connect(server.address(), wrongName.withoutHostNameVerification())) {
                assertThat(call(client, "hello")).isEqualTo("hello");
            }
        }
    }

    @Test
    void failedAndSilentHandshakesDelayNoAcceptAndAreNeverSeen() throws IOException {
        var tls = SlicTls.of(TestTls.server()).withClientCertificateRequired();
        var patient =
                SlicOptions.builder().handshakeTimeout(Duration.ofHours(1)).build();
        try (var listener = SlicTcp.listen(ANY_PORT, tls, patient);
                var silent = new Socket()) {
            silent.connect(listener.address());
            assertThatThrownBy(() -> SlicTcp.connect(listener.address(), SlicTls.of(TestTls.anonymousClient())))
                    .isInstanceOf(IOException.class);
            try (var client = SlicTcp.connect(listener.address(), SlicTls.of(TestTls.client()));
                    var server = listener.accept()) {
                assertThat(server.remoteAddress()).isEqualTo(client.localAddress());
            }
            assertThatThrownBy(() -> listener.accept(Duration.ZERO)).isInstanceOf(SocketTimeoutException.class);
        }
    }

    @Test
    void aTlsHandshakeThatGetsNoAnswerTimesOut() throws IOException {
        var hasty =
                SlicOptions.builder().handshakeTimeout(Duration.ofMillis(300)).build();
        try (var mute = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertThatExceptionOfType(SocketTimeoutException.class)
                    .isThrownBy(
                            () -> SlicTcp.connect(mute.getLocalSocketAddress(), SlicTls.of(TestTls.client()), hasty))
                    .withMessageContaining("300 ms");
        }
    }

    @Test
    void closingAListenerTurnsWaitingClientsAwayAndFreesThePort() throws IOException {
        var listener = SlicTcp.listen(unusedAddress(), DEFAULTS);
        try (var client = SlicTcp.connect(listener.address())) {
            listener.close();
            assertThat(client.whenEnded().join().code()).hasValue(SlicConnection.CODE_SERVER_BUSY);
        }
        assertThatThrownBy(listener::accept).isInstanceOf(SocketException.class);
        assertThatThrownBy(() -> SlicTcp.connect(listener.address())).isInstanceOf(ConnectException.class);
    }

    @Test
    void badSettingsAreRefusedByName() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SlicTls.of(TestTls.client()).withVersions("SSLv3"));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SlicServer.builder().maxHandlers(0))
                .withMessageContaining("maxHandlers");
        assertThatIllegalStateException().isThrownBy(() -> SlicClient.builder().build());
    }
}
