package io.slic.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.ConnectionEndedException;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.TestTls;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;

/** A client that reaches another protocol's port is told which. */
class WrongPortTest extends FaultTest {
    @Test
    void http() throws Exception {
        assertToldOf("HTTP", new ServerSocket(), socket -> {
            assertThat(socket.getInputStream().read()).isPositive();
            socket.getOutputStream().write("HTTP/1.1 400 Bad Request\r\n\r\n".getBytes(UTF_8));
        });
    }

    @Test
    void ssh() throws Exception {
        assertToldOf(
                "SSH",
                new ServerSocket(),
                socket -> socket.getOutputStream().write("SSH-2.0-Mock\r\n".getBytes(UTF_8)));
    }

    @Test
    void tls() throws Exception {
        assertToldOf(
                "TLS",
                TestTls.server().getServerSocketFactory().createServerSocket(),
                socket -> ((SSLSocket) socket).startHandshake());
    }

    @Test
    void anUnknownProtocolIsQuotedSafely() throws Exception {
        assertToldOf(
                "\\x1b[2J",
                new ServerSocket(),
                socket -> socket.getOutputStream().write("\033[2J".getBytes(UTF_8)));
    }

    private interface Mock {
        void answer(Socket socket) throws IOException;
    }

    private void assertToldOf(String text, ServerSocket listener, Mock mock) throws IOException {
        closeLater(listener).bind(SocketPair.ANY_PORT);
        Call.run(() -> {
            try (Socket socket = listener.accept()) {
                mock.answer(socket);
                socket.getInputStream().readAllBytes();
            }
        });
        assertThatThrownBy(() -> SlicTcp.connect(listener.getLocalSocketAddress()))
                .isInstanceOf(ConnectionEndedException.class)
                .hasMessageContaining(text)
                .hasMessageNotContaining("\033");
    }
}
