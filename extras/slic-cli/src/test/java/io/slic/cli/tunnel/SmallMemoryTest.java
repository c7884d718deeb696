package io.slic.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.cli.Backend;
import io.slic.cli.Backend.Link;
import io.slic.cli.Outcome;
import io.slic.cli.Program;
import java.io.IOException;
import java.net.Socket;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Both ends with little memory, and hundreds of connections on which both programs write and neither reads. Those are
 * Unix sockets, since the kernel would give each TCP one megabytes.
 */
@Tag("long")
@Timeout(300)
class SmallMemoryTest {
    private static final int STALLED = 700;

    @TempDir
    Path temp;

    @ParameterizedTest
    @CsvSource({"-Xmx64m, -L", "-Xmx64m, -R", "-XX:MaxDirectMemorySize=10M, -L"})
    void aFreshConnectionStillCarriesAllItsBytes(String memory, String way) throws Exception {
        var sockets = new ArrayList<SocketChannel>();
        try (var healthy = new Backend();
                ServerSocketChannel stalled = ServerSocketChannel.open(StandardProtocolFamily.UNIX)
                        .bind(UnixDomainSocketAddress.of(temp.resolve("stalled")));
                Program server = start(
                        memory,
                        "tunnel-server --listen 127.0.0.1:0 --allow ./stalled %s --allow-listen ./in 0"
                                .formatted(healthy.address()));
                Program client = start(
                        memory,
                        "tunnel 127.0.0.1:%d %s ./in:./stalled %2$s 0:%3$s"
                                .formatted(server.nextPort(), way, healthy.address()))) {
            assertThat(client.nextLine()).isEqualTo("listening on unix:./in");
            for (int i = 0; i < STALLED; i++) {
                sockets.add(SocketChannel.open(UnixDomainSocketAddress.of(temp.resolve("in"))));
                sockets.add(stalled.accept());
            }
            fillUntilStalled(sockets);
            try (Link link = healthy.linkThrough(client.nextPort())) {
                assertCarries(link.client(), link.backend());
                assertCarries(link.backend(), link.client());
            }
            for (Program program : List.of(client, server)) {
                program.kill();
                Outcome outcome = program.finish();
                assertThat(outcome.err()).doesNotContain("OutOfMemoryError");
            }
        } finally {
            for (SocketChannel socket : sockets) {
                socket.close();
            }
        }
    }

    private Program start(String memory, String arguments) throws IOException {
        return Program.of(
                Program.command(List.of(memory), arguments + " --plaintext").directory(temp.toFile()));
    }

    private static void fillUntilStalled(List<SocketChannel> sockets) throws IOException {
        ByteBuffer block = ByteBuffer.allocateDirect(64 * 1024);
        try (Selector selector = Selector.open()) {
            for (SocketChannel socket : sockets) {
                socket.configureBlocking(false).register(selector, SelectionKey.OP_WRITE);
            }
            while (selector.select(2000) > 0) {
                for (SelectionKey key : selector.selectedKeys()) {
                    ((SocketChannel) key.channel()).write(block.clear());
                }
                selector.selectedKeys().clear();
            }
        }
    }

    private static void assertCarries(Socket from, Socket to) throws Exception {
        byte[] data = new byte[4 << 20];
        new Random(1).nextBytes(data);
        var received = new FutureTask<>(() -> to.getInputStream().readAllBytes());
        Thread.startVirtualThread(received);
        from.getOutputStream().write(data);
        from.shutdownOutput();
        assertThat(received.get()).isEqualTo(data);
    }
}
