package io.slic.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static java.util.Comparator.comparingLong;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.ConnectionEndedException;
import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A default server with a 48 MiB heap, which exits if that runs out, against clients that would need many times more. */
class CrowdTest extends FaultTest {
    private static final int CLIENTS = 12;
    private static final int STREAMS = 800;

    private Process child;
    private InetSocketAddress server;

    @BeforeEach
    void startServer() throws IOException {
        child = ChildJvm.of(DefaultServer.class, List.of("-Xmx48m"))
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        closeLater(() -> child.destroyForcibly().waitFor());
        int port = Integer.parseInt(child.inputReader(UTF_8).readLine());
        server = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void clientsWhoseStreamsAreNeverReadAreHeldBack(boolean extensions) throws Exception {
        List<SlicConnection> clients = new ArrayList<>();
        for (int i = 0; i < CLIENTS; i++) {
            clients.add(SlicTcp.connect(server, extensions ? DEFAULTS : PLAIN));
            closeLater(clients.getLast()::abort);
        }
        byte[] request = new byte[15 * KIB];
        request[0] = 'H';
        List<Call<Void>> floods = new ArrayList<>();
        for (SlicConnection client : clients) {
            floods.add(Call.run(() -> {
                for (int i = 0; i < STREAMS; i++) {
                    SlicStream stream = client.openStream();
                    stream.output().setTimeout(ofSeconds(1));
                    try {
                        stream.output().write(request);
                        stream.output().flush();
                    } catch (SocketTimeoutException heldBack) {
                        return;
                    } catch (SlicException shed) {
                        assertThat(shed).isNotInstanceOf(ConnectionEndedException.class);
                    }
                }
            }));
        }
        Call.joinAll(floods);
        assertThat(clients).allMatch(SlicConnection::isOpen);
        // Its streams have taken the most handlers, and no handler of theirs ever returns.
        clients.stream()
                .max(comparingLong(client -> client.statistics().openStreams()))
                .orElseThrow()
                .abort();
        assertStillServes();
    }

    @Test
    void clientsThatNeverReadTheirDownloadsAreTurnedAway() throws Exception {
        for (int i = 0; i < CLIENTS; i++) {
            var peer = closeLater(ScriptedPeer.client(SlicTcp.wrap(SocketChannel.open(server))));
            peer.handshake(Parameters.plain().with(Parameters.INITIAL_WINDOW, 1 << 30));
            for (int id = 0; id < 4 * STREAMS / 16; id += 4) {
                peer.send(Frame.streamLast(id, "D"));
            }
        }
        assertStillServes();
    }

    @Test
    void slowHandlersOnlySlowAHonestCrowdDown() throws Exception {
        List<Call<Void>> uploads = new ArrayList<>();
        for (int i = 0; i < CLIENTS / 2; i++) {
            SlicConnection client = closeLater(SlicTcp.connect(server));
            uploads.add(Call.run(() -> {
                List<SlicStream> streams = new ArrayList<>();
                for (int n = 0; n < STREAMS; n++) {
                    streams.add(client.openStream());
                    finish(streams.getLast(), new byte[15 * KIB]);
                }
                for (SlicStream stream : streams) {
                    assertThat(stream.input().readAllBytes()).containsExactly(1);
                }
            }));
        }
        Call.joinAll(uploads);
    }

    private void assertStillServes() {
        eventually(() -> {
            assertThat(child.isAlive()).as("the server is alive").isTrue();
            try (SlicConnection client = SlicTcp.connect(server);
                    SlicStream stream = client.openStream()) {
                stream.input().setTimeout(ofSeconds(2));
                finish(stream, new byte[1]);
                return stream.input().read() == 1;
            } catch (IOException stillBusy) {
                return false;
            }
        });
    }

    static final class DefaultServer {
        private static final byte[] BLOCK = new byte[64 * KIB];

        private DefaultServer() {}

        public static void main(String[] args) throws Exception {
            SlicServer server = SlicServer.builder().start(stream -> {
                switch (stream.input().read()) {
                    case 'H' -> stream.whenCancelled().get();
                    case 'D' -> {
                        while (true) {
                            stream.output().write(BLOCK);
                        }
                    }
                    default -> {
                        // The handler's slowness is the load here, and no wait for a condition.
                        Thread.sleep(150);
                        stream.input().transferTo(OutputStream.nullOutputStream());
                        stream.output().write(1);
                    }
                }
            });
            System.out.println(((InetSocketAddress) server.address()).getPort());
            System.in.read();
        }
    }
}
