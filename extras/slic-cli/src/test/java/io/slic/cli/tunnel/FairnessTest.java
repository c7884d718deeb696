package io.slic.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slic.cli.Backend;
import io.slic.cli.Backend.Link;
import io.slic.cli.Printed;
import io.slic.cli.tunnel.Rig.Entrance;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A backend that takes connections and never answers, beside one that works. */
class FairnessTest {
    private static final int STREAMS = 8;
    private static final Duration NEVER = Duration.ofDays(1);
    private static final Duration SOON = Duration.ofMillis(100);

    @RegisterExtension
    final Printed printed = new Printed();

    @AutoClose
    private final Backend hung = new Backend();

    @AutoClose
    private final Backend healthy = new Backend();

    FairnessTest() throws IOException {}

    /** The listening side's own limit is far above its peer's, which is the one that counts. */
    @ParameterizedTest
    @ValueSource(strings = {"-L", "-R", "-D"})
    void aHungBackendLeavesSlotsForTheOthersAndMayStillAnswerLate(String way) throws Exception {
        try (Rig rig = rig(new Limits(1000, 1000, NEVER, NEVER))) {
            List<Entrance> to = rig.client(way, hung, healthy);
            var late = new Link(to.getFirst().dial(), rig.own(hung.accept()));
            late.client().shutdownOutput();
            assertThat(late.backend().getInputStream().read()).isEqualTo(-1);
            for (int i = 0; i < 2 * STREAMS; i++) {
                knock(to.getFirst());
            }
            for (int i = 0; i < 2 * STREAMS; i++) {
                try (var link = new Link(to.getLast().dial(), healthy.accept())) {
                    link.assertWorks();
                }
            }
            late.backend().getOutputStream().write('!');
            late.backend().close();
            assertThat(late.client().getInputStream()).hasContent("!");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"-L", "-R", "-D"})
    void stuckConnectionsMakeWayForNewOnesAndIdleOnesDoNot(String way) throws Exception {
        try (Rig rig = rig(new Limits(STREAMS, 1000, NEVER, SOON))) {
            Entrance entrance = rig.client(way, hung).getFirst();
            var idle = new Link(entrance.dial(), rig.own(hung.accept()));
            for (int i = 0; i < STREAMS + 1; i++) {
                var link = new Link(entrance.dial(), rig.own(hung.accept()));
                link.assertWorks();
                link.client().close();
            }
            idle.assertWorks();
            assertThat(printed.err()).contains("another connection needs its place");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"-L", "-R"})
    void aHalfClosedConnectionThatStaysSilentIsResetAndAnIdleOneIsNot(String way) throws Exception {
        try (Rig rig = rig(new Limits(STREAMS, 1000, SOON, NEVER))) {
            Entrance entrance = rig.client(way, hung).getFirst();
            var idle = new Link(entrance.dial(), rig.own(hung.accept()));
            var asked = new Link(entrance.dial(), rig.own(hung.accept()));
            var answered = new Link(entrance.dial(), rig.own(hung.accept()));
            asked.client().shutdownOutput();
            answered.backend().shutdownOutput();
            TunnelTest.assertReset(asked.client());
            TunnelTest.assertReset(answered.backend());
            idle.assertWorks();
            assertThat(printed.err()).contains("--half-close-timeout");
        }
    }

    @Test
    void oneClientCannotFillTheServer() throws Exception {
        int room = 12;
        try (var rig =
                new Rig(printed, 1000, new Limits(1000, room, NEVER, NEVER), hung.address(), healthy.address())) {
            // Two clients, since the bound on each of them is the server's own.
            for (int clients = 0; clients < 2; clients++) {
                Entrance greedy = rig.client("-L", hung).getFirst();
                for (int i = 0; i < room; i++) {
                    greedy.dial();
                }
            }
            await().until(() -> printed.err().contains("finds no room"));
            new Link(rig.client("-L", healthy).getFirst().dial(), rig.own(healthy.accept())).assertWorks();
        }
    }

    private Rig rig(Limits limits) throws IOException {
        return new Rig(printed, STREAMS, limits, hung.address(), healthy.address());
    }

    /** A caller that sends a request and gives up. A SOCKS client would wait for its reply, so it gets a thread. */
    private static void knock(Entrance entrance) throws InterruptedException {
        Thread.startVirtualThread(() -> {
                    try (Socket caller = entrance.dial()) {
                        caller.getOutputStream().write('?');
                    } catch (IOException turnedAway) {
                        // It would have given up anyway.
                    }
                })
                .join(Duration.ofMillis(20));
    }
}
