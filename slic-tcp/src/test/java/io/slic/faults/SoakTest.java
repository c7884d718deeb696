package io.slic.faults;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.sun.management.UnixOperatingSystemMXBean;
import io.slic.SlicException;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.tcp.OutcomeUnknownException;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import io.slic.tcp.TestTls;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Calls over TLS through a link that keeps being cut: no wrong byte, and nothing grows. */
class SoakTest extends FaultTest {
    private static final int MAX_SIZE = 400_000;

    private final AtomicLong answered = new AtomicLong();
    private final AtomicLong cutShort = new AtomicLong();

    private record Footprint(long heap, int platformThreads, long descriptors) {
        static Footprint now() {
            return new Footprint(heapInUse(), countPlatformThreads(), countDescriptors());
        }
    }

    @Test
    void forAFewSeconds() throws Exception {
        soak(ofSeconds(2));
    }

    @Test
    @Tag("long")
    @Timeout(value = 7, unit = TimeUnit.DAYS)
    void forAsLongAsAsked() throws Exception {
        soak(Duration.parse(System.getProperty("slic.soak", "PT10M")));
    }

    /** Virtual threads are not counted here, since any that outlives its connection fails the test afterwards. */
    private void soak(Duration duration) throws Exception {
        Random random = seededRandom();
        SlicServer server =
                closeLater(SlicServer.builder().tls(tls(TestTls.server())).start(stream -> {
                    // Reading it all first lets a caller write it all first.
                    stream.output().write(stream.input().readAllBytes());
                }));
        var relay = closeLater(new CuttingRelay(server.address(), new Random(random.nextLong())));
        SlicClient client = SlicClient.builder()
                .addAddress(relay.address())
                .tls(tls(TestTls.anonymousClient()))
                .backoff(ofMillis(1), ofMillis(20))
                .build();
        // The last cut may leave a stream unconfirmed, which close reports.
        closeLater(() -> assertThat(catchThrowable(client::close))
                .matches(thrown -> thrown == null || thrown instanceof SlicException));

        load(client, relay, duration.dividedBy(4), random);
        eventually(() -> server.connections().size() <= 1);
        Footprint warm = Footprint.now();
        load(client, relay, duration.dividedBy(4).multipliedBy(3), random);
        eventually(() -> server.connections().size() <= 1);
        Footprint end = Footprint.now();

        System.out.printf(
                "%d calls answered and %d cut short on %d connections; from %s to %s%n",
                answered.get(), cutShort.get(), relay.connections(), warm, end);
        assertThat(answered).hasPositiveValue();
        assertThat(cutShort).hasPositiveValue();
        assertThat(end.heap() - warm.heap()).isLessThan(16L * MIB);
        // The last handshake's workers and the last cut's sockets take a moment to go. What has leaked never does.
        eventually(() -> countPlatformThreads() - warm.platformThreads() < 8);
        eventually(() -> countDescriptors() - warm.descriptors() < 10);
    }

    private static int countPlatformThreads() {
        return ManagementFactory.getThreadMXBean().getThreadCount();
    }

    private static long countDescriptors() {
        return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
                ? unix.getOpenFileDescriptorCount()
                : 0;
    }

    /** Goes on for the period and for ten connections at least. */
    private void load(SlicClient client, CuttingRelay relay, Duration period, Random random) throws Exception {
        long start = System.nanoTime();
        int enoughConnections = relay.connections() + 10;
        List<Call<Void>> callers = new ArrayList<>();
        for (int i = 0; i < 8; i++) {
            var own = new Random(random.nextLong());
            callers.add(Call.run(() -> {
                while (System.nanoTime() - start < period.toNanos() || relay.connections() < enoughConnections) {
                    call(client, own);
                }
            }));
        }
        Call.joinAll(callers);
    }

    private void call(SlicClient client, Random random) throws IOException {
        byte[] request = Payload.at(random.nextInt(MIB), random.nextInt(random.nextInt(10) == 0 ? MAX_SIZE : 500));
        try {
            assertThat(Arrays.mismatch(client.call(request, ofSeconds(30), MAX_SIZE), request))
                    .as("the first wrong byte")
                    .isEqualTo(-1);
            answered.incrementAndGet();
        } catch (OutcomeUnknownException cut) {
            assertEnded(cut.getCause(), Reason.LOST, Origin.TRANSPORT);
            cutShort.incrementAndGet();
        }
    }

    /** The JDK would keep 20,480 sessions, which would look like a leak. */
    private static SlicTls tls(SSLContext context) {
        context.getClientSessionContext().setSessionCacheSize(16);
        context.getServerSessionContext().setSessionCacheSize(16);
        return SlicTls.of(context);
    }
}
