package io.slic.tcp.internal.dial;

import static io.slic.tcp.Fixtures.ANY_PORT;
import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.unusedAddress;
import static io.slic.tcp.Fixtures.waitUntil;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.internal.support.Quietly;
import io.slic.tcp.internal.server.BoundPort;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DialTest {
    private static final Target NAME = Target.of(InetSocketAddress.createUnresolved("name", 1), null);
    private static final Target OTHER = Target.of(InetSocketAddress.createUnresolved("other", 1), null);

    /** The test decides how each connected socket's handshake ends. */
    private final BlockingQueue<CompletableFuture<String>> handshakes = new LinkedBlockingQueue<>();

    private final DialPlan<String> course = DialPlan.of(
            false,
            Duration.ofHours(1),
            (channel, target, address) -> {
                var handshake = new CompletableFuture<String>();
                var unused = handshake.whenComplete((prize, failure) -> Quietly.close(channel));
                handshakes.add(handshake);
                return handshake;
            },
            late -> {});

    @Test
    @SuppressWarnings("AddressSelection") // A literal is one address.
    void aTargetPrintsAsHostAndPort() {
        var loopback = new InetSocketAddress("127.0.0.1", 1);
        assertThat(NAME).hasToString("name:1");
        assertThat(NAME.at(loopback)).hasToString("name:1 (127.0.0.1)");
        assertThat(Target.of(loopback, null)).hasToString("127.0.0.1:1");
        for (String host : List.of("::1", "[::1]")) {
            assertThat(Target.of(InetSocketAddress.createUnresolved(host, 1), null))
                    .hasToString("[::1]:1");
        }
        assertThat(Target.of(UnixDomainSocketAddress.of("slic.sock"), null)).hasToString("slic.sock");
    }

    @Test
    void anAddressThatHangsIsOvertakenAndThenClosed() throws Exception {
        try (var hung = BoundPort.bind(ANY_PORT);
                var healthy = BoundPort.bind(ANY_PORT)) {
            long start = System.nanoTime();
            var race = race(hung.address(), healthy.address());
            var first = handshakes.take();
            handshakes.take().complete("second");
            assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Race.HEAD_START);
            assertThat(race.get()).isEqualTo(new Race.Won<>(NAME, healthy.address(), "second"));
            try (var loser = hung.channel().accept()) {
                assertThat(loser.read(ByteBuffer.allocate(1))).isEqualTo(-1);
            }
            assertThat(first).isCancelled();
        }
    }

    @Test
    void anAddressThatWasOvertakenMayStillWin() throws Exception {
        try (var slow = BoundPort.bind(ANY_PORT);
                var failing = BoundPort.bind(ANY_PORT)) {
            var race = race(slow.address(), failing.address());
            var first = handshakes.take();
            handshakes.take().completeExceptionally(new IOException("no"));
            first.complete("first");
            assertThat(race.get()).isEqualTo(new Race.Won<>(NAME, slow.address(), "first"));
        }
    }

    @Test
    void anAddressThatFailedIsTriedAgainWhileAnotherHangs() throws Exception {
        try (var restarting = BoundPort.bind(ANY_PORT);
                var hung = BoundPort.bind(ANY_PORT)) {
            var race = race(restarting.address(), hung.address());
            handshakes.take().completeExceptionally(new IOException("not yet"));
            var never = handshakes.take();
            handshakes.take().complete("back");
            assertThat(race.get()).isEqualTo(new Race.Won<>(NAME, restarting.address(), "back"));
            waitUntil(never::isCancelled);
        }
    }

    @Test
    void theFailureThatIsToldIsThatOfTheAddressWhichGotFurthest() throws Exception {
        var telling = new IOException("untrusted");
        try (var port = BoundPort.bind(ANY_PORT)) {
            var race = race(unusedAddress(), port.address(), unusedAddress());
            handshakes.take().completeExceptionally(telling);
            assertThat(race.get()).isEqualTo(new Race.Lost<>(Map.of(NAME, telling)));
        }
    }

    @Test
    void aLookupThatHangsIsOvertakenToo() throws Exception {
        try (var port = BoundPort.bind(ANY_PORT)) {
            var race = Race.start(
                    List.of(NAME, OTHER),
                    target ->
                            target.equals(NAME) ? new CompletableFuture<>() : completedFuture(List.of(port.address())),
                    course);
            handshakes.take().complete("other");
            assertThat(race.get()).isEqualTo(new Race.Won<>(OTHER, port.address(), "other"));
        }
    }

    @Test
    void cancellingARaceClosesItsSockets() throws Exception {
        try (var port = BoundPort.bind(ANY_PORT)) {
            var race = race(port.address());
            try (var accepted = port.channel().accept()) {
                race.cancel(false);
                assertThat(accepted.read(ByteBuffer.allocate(1))).isEqualTo(-1);
            }
        }
    }

    @Test
    void theFamiliesTakeTurnsFromThePreferredOneOn() throws UnknownHostException {
        assertThat(Target.interleave(hosts("::1", "::2", "::3", "127.0.0.1", "127.0.0.2")))
                .isEqualTo(hosts("::1", "127.0.0.1", "::2", "127.0.0.2", "::3"));
        assertThat(Target.interleave(hosts("127.0.0.1", "::1", "::2", "::3")))
                .isEqualTo(hosts("127.0.0.1", "::1", "::2", "::3"));
    }

    @Test
    void aPlainConnectionIsInBlockingModeAndItsFilterSeesTheAddressThatIsDialled(@TempDir Path folder)
            throws IOException {
        try (var tcp = BoundPort.bind(ANY_PORT);
                var unix = BoundPort.bind(UnixDomainSocketAddress.of(folder.resolve("s")))) {
            var bound = (InetSocketAddress) tcp.address();
            var name = InetSocketAddress.createUnresolved("localhost", bound.getPort());
            try (SocketChannel byName = Dialer.connect(name, bound.getAddress()::equals, PATIENCE);
                    SocketChannel byPath = Dialer.connect(unix.address(), any -> false, PATIENCE)) {
                assertThat(byName.getRemoteAddress()).isEqualTo(bound);
                assertThat(List.of(byName, byPath)).allMatch(SocketChannel::isBlocking);
            }
            assertThatThrownBy(() -> Dialer.connect(name, any -> false, PATIENCE))
                    .isInstanceOf(AddressNotAllowedException.class);
        }
        assertThatThrownBy(() -> Dialer.connect(unusedAddress(), any -> true, PATIENCE))
                .isInstanceOf(ConnectException.class);
    }

    private CompletableFuture<Race.Result<String>> race(SocketAddress... addresses) {
        return Race.start(List.of(NAME), target -> completedFuture(List.of(addresses)), course);
    }

    private static List<InetAddress> hosts(String... literals) throws UnknownHostException {
        List<InetAddress> hosts = new ArrayList<>();
        for (String literal : literals) {
            hosts.add(InetAddress.getByName(literal));
        }
        return hosts;
    }
}
