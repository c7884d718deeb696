package io.slic.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicStream;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import io.slic.testkit.SlicPair;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.StreamHandler;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** What the application's own threads, callbacks and log handlers may do without harm. */
class ApplicationCodeTest extends FaultTest {
    @OverEachTransport
    void twoWritersOfOneStreamTakeTurns(Transport transport) throws Exception {
        Ends ends = openBothEnds(connect(transport, SMALL_WINDOW));
        int size = 5 * WINDOW;
        List<Call<Void>> writers = new ArrayList<>();
        for (byte letter : new byte[] {'a', 'b'}) {
            byte[] record = new byte[size];
            Arrays.fill(record, letter);
            writers.add(Call.run(() -> {
                for (int i = 0; i < 20; i++) {
                    ends.opener().output().write(record);
                }
            }));
        }

        for (int i = 0; i < 40; i++) {
            byte[] record = ends.acceptor().input().readNBytes(size);
            assertThat(record).hasSize(size).containsOnly(record[0]);
        }
        Call.joinAll(writers);
    }

    @Test
    void aMessageWhoseWriterThrowsNeverReadsAsWhole() throws Exception {
        Ends ends = openBothEnds(connect(Transport.MEMORY, DEFAULTS));

        assertThatIllegalStateException().isThrownBy(() -> {
            try (SlicStream stream = ends.opener()) {
                stream.writeMessage(output -> {
                    try (output) {
                        output.write(1);
                        throw new IllegalStateException("half way");
                    }
                });
            }
        });

        assertFails(ends.acceptor().input()::readAllBytes, Reason.ABORTED, Origin.PEER);
    }

    @Test
    void aCallbackMayWaitForAnotherFutureOfTheSameEvent() throws Exception {
        SlicPair pair = connect(Transport.MEMORY, DEFAULTS);
        var later = new CompletableFuture<CompletableFuture<?>>();
        var first = pair.client().whenEnded().thenApply(why -> later.join().join());
        later.complete(pair.client().whenEnded());

        pair.client().abort();

        assertThat(first.get()).isNotNull();
    }

    @Test
    void aLogHandlerThatBlocksHoldsUpNoConnection() throws Exception {
        Logger log = Logger.getLogger("io.slic");
        Level before = log.getLevel();
        var blocked = new CompletableFuture<Boolean>();
        var release = new CompletableFuture<Boolean>();
        SlicServer server = closeLater(SlicServer.builder().start(ECHO));
        log.setLevel(Level.FINE);
        log.setFilter(line -> {
            blocked.complete(true);
            return release.join();
        });
        try {
            try (var scan = new Socket()) {
                scan.connect(server.address());
            }
            blocked.get();

            assertEchoes(closeLater(SlicTcp.connect(server.address())), 100);
        } finally {
            release.complete(false);
            log.setFilter(null);
            log.setLevel(before);
        }
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aFirstLogLineWithNoDescriptorLeftBreaksNothingForGood() throws Exception {
        List<String> command = new ArrayList<>(List.of("sh", "-c", "ulimit -n 256 && exec \"$@\"", "sh"));
        command.addAll(ChildJvm.of(OutOfDescriptors.class, List.of()).command());
        Process child = new ProcessBuilder(command).redirectErrorStream(true).start();
        closeLater(() -> child.destroyForcibly().waitFor());

        assertThat(child.inputReader().lines().toList()).last().isEqualTo("Europe/Paris");
    }

    static final class OutOfDescriptors {
        private OutOfDescriptors() {}

        public static void main(String[] args) throws Exception {
            var logged = new CompletableFuture<Boolean>();
            Logger log = Logger.getLogger("io.slic");
            // Handlers are called in order, so the console's has made its time stamp by then.
            log.getParent().addHandler(new StreamHandler() {
                @Override
                public void publish(LogRecord line) {
                    logged.complete(true);
                }
            });
            try (SlicServer server = SlicServer.builder().start(ECHO);
                    var first = new Socket();
                    var second = new Socket()) {
                assertEchoes(SlicTcp.connect(server.address()), 1);
                first.bind(null);
                second.bind(null);
                List<InputStream> files = new ArrayList<>();
                try {
                    while (true) {
                        files.add(new FileInputStream("/dev/null"));
                    }
                } catch (IOException none) {
                    // An accept that is under way has its descriptor already.
                    first.connect(server.address());
                    second.connect(server.address());
                }
                logged.get();
                for (InputStream file : files) {
                    file.close();
                }
                assertEchoes(SlicTcp.connect(server.address()), 1);
            }
            System.out.println(ZoneId.of("Europe/Paris"));
        }
    }
}
