package io.slic.tcp.internal.client;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.internal.support.TlsRejectedException;
import io.slic.tcp.internal.client.ClientPolicy.Ending;
import io.slic.tcp.internal.dial.ProxyRefusedException;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.spi.RetryLoop;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.security.cert.CertificateExpiredException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;

class ClientPolicyTest {
    private static final long MS = 1_000_000;
    private static final Target A = target("a");
    private static final Target B = target("b");
    private static final Target C = target("c");
    private final Throwable down = new ConnectException("refused");
    private final Throwable expired = new IOException(new CertificateExpiredException());

    private final ClientPolicy policy = new ClientPolicy(
            List.of(A, B, C), new ClientPolicy.Backoff(Duration.ofSeconds(2), Duration.ofSeconds(8)), new Random(1));
    private long now = -5000 * MS;

    @Test
    void theFirstAttemptIsAtOnceAndInTheUsersOrder() {
        assertThat(policy.nanosUntilAttempt(now, true)).isZero();
        assertThat(policy.targetsInOrder()).containsExactly(A, B, C);
    }

    @Test
    void theServerAndTheAddressThatWereUsedLastComeLast() {
        List<SocketAddress> found = List.of(address("1"), address("2"), address("3"));
        policy.onConnected(B, found.get(0));
        assertThat(policy.targetsInOrder()).containsExactly(C, A, B);
        assertThat(policy.addressesInOrder(B, found)).containsExactly(found.get(1), found.get(2), found.get(0));
        assertThat(policy.addressesInOrder(A, found)).isEqualTo(found);
    }

    @Test
    void furtherConnectionsGoToTheSameAddressWhileTheNameHasIt() {
        List<SocketAddress> found = List.of(address("1"), address("2"), address("3"));
        policy.onConnected(B, found.get(1));
        assertThat(policy.addressesOfSameServer(B, found)).containsExactly(found.get(1));
        List<SocketAddress> moved = List.of(address("4"), address("5"));
        assertThat(policy.addressesOfSameServer(B, moved)).isEqualTo(moved);
    }

    @Test
    void pausesDoubleWithJitterAndStartAfreshOnceAServerHasServed() {
        List<Long> pauses = new ArrayList<>();
        for (long ceiling : new long[] {2000, 4000, 8000, 8000}) {
            assertThat(policy.onAllFailed(List.of(down), now)).isFalse();
            long pause = pause();
            assertThat(pause).isBetween(ceiling * MS / 2, ceiling * MS);
            pauses.add(pause);
            now += pause - 1;
            assertThat(pause()).isOne();
            now++;
            assertThat(pause()).isZero();
        }
        assertThat(pauses).doesNotHaveDuplicates();
        connectAndEnd(Ending.SERVED, 1);
        assertThat(pause()).isZero();
        policy.onAllFailed(List.of(down), now);
        assertThat(pause()).isBetween(1000 * MS, 2000 * MS);
    }

    @Test
    void busyServersAreEachTriedAtOnceAndThenWaitedFor() {
        for (long ceiling : new long[] {2000, 4000}) {
            for (int server = 0; server < 3; server++) {
                assertThat(pause()).isZero();
                connectAndEnd(Ending.UNUSED, 1);
            }
            assertThat(pause()).isBetween(ceiling * MS / 2, ceiling * MS);
            now += pause();
        }
    }

    @Test
    void aConnectionThatLastedCountsAsGoodThoughItCarriedNothing() {
        for (int i = 0; i < 6; i++) {
            connectAndEnd(Ending.UNUSED, 8000);
            assertThat(pause()).isZero();
        }
    }

    @Test
    void aHopelessFailureKeepsACallerBrieflyAndBackgroundAttemptsForTheWholePause() {
        assertThat(policy.onAllFailed(List.of(expired, expired), now)).isTrue();
        assertThat(pause()).isEqualTo(500 * MS);
        assertThat(policy.nanosUntilAttempt(now, false)).isGreaterThanOrEqualTo(1000 * MS);

        assertThat(policy.onAllFailed(List.of(expired, down), now)).isFalse();
        assertThat(pause()).isGreaterThanOrEqualTo(2000 * MS);

        for (int server = 0; server < 3; server++) {
            connectAndEnd(Ending.REFUSED, 1);
        }
        assertThat(pause()).isEqualTo(500 * MS);
    }

    @Test
    void whatIsHopelessDependsOnTypesAlone() throws IOException {
        var ring = new IOException();
        ring.initCause(new IOException(ring));
        assertThat(List.of(
                        expired,
                        new TlsRejectedException("", down),
                        new ProxyRefusedException(""),
                        new ProtocolException(),
                        closedWith(SlicConnection.CODE_REFUSED)))
                .allMatch(ClientPolicy::isHopeless);
        assertThat(List.of(
                        down,
                        ring,
                        new SSLHandshakeException("Received fatal alert: bad_certificate"),
                        new UnknownHostException(),
                        new SocketTimeoutException(),
                        closedWith(SlicConnection.CODE_SERVER_BUSY)))
                .noneMatch(ClientPolicy::isHopeless);
    }

    @Test
    void onlyWhatWasNeverProcessedIsRetriedAndARefusalOnceForEachOtherServer() throws IOException {
        SlicException busy = closedWith(SlicConnection.CODE_SERVER_BUSY);
        SlicException refused = closedWith(SlicConnection.CODE_REFUSED);
        assertThat(RetryLoop.isWorthRetrying(busy, false, 9, 1)).isTrue();
        assertThat(RetryLoop.isWorthRetrying(busy, true, 0, 1)).isFalse();
        assertThat(RetryLoop.isWorthRetrying(new SocketTimeoutException(), false, 0, 3))
                .isFalse();
        assertThat(RetryLoop.isWorthRetrying(refused, false, 0, 1)).isFalse();
        assertThat(RetryLoop.isWorthRetrying(refused, false, 1, 3)).isTrue();
        assertThat(RetryLoop.isWorthRetrying(refused, false, 2, 3)).isFalse();
    }

    @Test
    void oldConnectionsAreBoundedForEachThatIsKept() {
        assertThat(ClientPolicy.drainingToClose(16, 1)).isZero();
        assertThat(ClientPolicy.drainingToClose(17, 1)).isOne();
        assertThat(ClientPolicy.drainingToClose(17, 2)).isZero();
        assertThat(ClientPolicy.mayConnect(31, 1)).isTrue();
        assertThat(ClientPolicy.mayConnect(32, 1)).isFalse();
    }

    private long pause() {
        return policy.nanosUntilAttempt(now, true);
    }

    private void connectAndEnd(Ending ending, long millis) {
        policy.onConnected(A, A.address());
        now += millis * MS;
        policy.onEnding(ending, now - millis * MS, now);
    }

    private static SlicException closedWith(long code) throws IOException {
        try (var pair = SlicPair.inMemory()) {
            pair.server().close(code);
            return pair.client().whenEnded().join();
        }
    }

    private static Target target(String name) {
        return Target.of(address(name), null);
    }

    private static SocketAddress address(String name) {
        return InetSocketAddress.createUnresolved(name, 1);
    }
}
