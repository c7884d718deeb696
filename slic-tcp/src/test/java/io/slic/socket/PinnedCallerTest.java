package io.slic.socket;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A virtual thread that keeps the only carrier uses a socket, as a driver does inside a monitor before JDK 24. */
@Timeout(60)
class PinnedCallerTest {
    private static volatile String settings;

    @Test
    void aSocketNeedsNoFreeCarrier() throws Exception {
        var ports = SlicServerSocketFactory.create();
        try (var gateway = SlicServer.builder().start(ports);
                var database = ports.createServerSocket(5432)) {
            Call.run(() -> {
                try (Socket socket = database.accept()) {
                    socket.getOutputStream().write(socket.getInputStream().read());
                }
            });
            Process caller = Jvm.start(
                    "-Djdk.virtualThreadScheduler.parallelism=1",
                    "-Djdk.virtualThreadScheduler.maxPoolSize=1",
                    PinnedCallerTest.class.getName(),
                    "localhost:" + ((InetSocketAddress) gateway.address()).getPort() + ",plaintext");
            try {
                assertThat(caller.waitFor()).isZero();
            } finally {
                caller.destroyForcibly();
            }
        }
    }

    public static void main(String[] args) throws Exception {
        settings = args[0];
        var exchange = new FutureTask<>(() -> Pinned.ANSWER);
        Thread.startVirtualThread(exchange);
        assertThat(exchange.get()).isEqualTo(7);
    }

    /** A class's initializer pins on every JDK. */
    private static final class Pinned {
        static final int ANSWER = ask();

        private static int ask() {
            try (Socket socket = new SlicSocketFactory(settings).createSocket()) {
                socket.connect(InetSocketAddress.createUnresolved("db", 5432), 20_000);
                socket.getOutputStream().write(7);
                return socket.getInputStream().read();
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        }
    }
}
