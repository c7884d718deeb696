package io.slic.socket;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.tcp.SlicTcp;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A process writes to a socket, ends it and goes. Its peer reads nothing until the process has gone. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ExitTest {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    enum Ending {
        CLOSE_AND_RETURN,
        CLOSE_AND_HALT,
        LINGER_AND_HALT,
        CLOSE_AND_HALT_IN_A_HOOK,
        SHUT_DOWN_OUTPUT_AND_EXIT
    }

    @ParameterizedTest
    @CsvSource({
        "false, 100, CLOSE_AND_RETURN",
        "true, 100, CLOSE_AND_HALT_IN_A_HOOK",
        "true, 100, SHUT_DOWN_OUTPUT_AND_EXIT",
        "false, 100, LINGER_AND_HALT",
        "true, 50000, CLOSE_AND_HALT"
    })
    void thePeerGetsEveryByteAndACleanEnd(boolean accepts, int size, Ending ending) throws Exception {
        try (var door = new ServerSocket(0, 1, LOOPBACK)) {
            Process writer =
                    Jvm.start(Writer.class.getName(), "" + door.getLocalPort(), "" + accepts, "" + size, ending.name());
            try {
                var connection = SlicConnection.server(SlicTcp.wrap(door.accept()), SlicOptions.defaults());
                try (Socket socket = meet(connection, !accepts)) {
                    assertThat(writer.waitFor()).isZero();
                    connection.whenEnded().get();
                    assertThat(socket.getInputStream().readAllBytes()).hasSize(size);
                } finally {
                    connection.abort();
                }
            } finally {
                writer.destroyForcibly();
            }
        }
    }

    private static Socket meet(SlicConnection connection, boolean accepts) throws IOException {
        if (!accepts) {
            return SlicSocketFactory.of(connection).createSocket("peer", 80);
        }
        var ports = SlicServerSocketFactory.create();
        try (ServerSocket listener = ports.createServerSocket(80)) {
            var stream = connection.acceptStream();
            Thread.startVirtualThread(() -> ports.handle(stream));
            return listener.accept();
        }
    }

    static final class Writer {
        private static final Duration DELAY = Duration.ofMillis(150);

        private Writer() {}

        public static void main(String[] args) throws IOException {
            var transport = SlicTcp.wrap(slowLinkTo(Integer.parseInt(args[0])));
            Socket socket = meet(SlicConnection.client(transport, SlicOptions.defaults()), args[1].equals("true"));
            socket.getOutputStream().write(new byte[Integer.parseInt(args[2])]);
            switch (Ending.valueOf(args[3])) {
                case CLOSE_AND_RETURN -> socket.close();
                case CLOSE_AND_HALT -> closeAndHalt(socket);
                case LINGER_AND_HALT -> {
                    socket.setSoLinger(true, 30);
                    closeAndHalt(socket);
                }
                case CLOSE_AND_HALT_IN_A_HOOK ->
                    Runtime.getRuntime().addShutdownHook(new Thread(() -> closeAndHalt(socket)));
                case SHUT_DOWN_OUTPUT_AND_EXIT -> {
                    socket.shutdownOutput();
                    System.exit(0);
                }
            }
        }

        private static void closeAndHalt(Socket socket) {
            try {
                socket.close();
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
            Runtime.getRuntime().halt(0);
        }

        /** The link lies inside this process, so what is on it dies with the process, as in a kernel that resets. */
        private static Socket slowLinkTo(int port) throws IOException {
            try (var entrance = new ServerSocket(0, 1, LOOPBACK)) {
                var socket = new Socket(LOOPBACK, entrance.getLocalPort());
                Socket near = entrance.accept();
                var far = new Socket(LOOPBACK, port);
                Call.run(() -> far.getInputStream().transferTo(near.getOutputStream()));
                Call.run(() -> {
                    byte[] bytes = new byte[1 << 16];
                    for (int count; (count = near.getInputStream().read(bytes)) > 0; ) {
                        Thread.sleep(DELAY);
                        far.getOutputStream().write(bytes, 0, count);
                    }
                });
                return socket;
            }
        }
    }
}
