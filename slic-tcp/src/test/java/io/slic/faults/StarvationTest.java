package io.slic.faults;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.tcp.SlicListener;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.SlicTls;
import io.slic.tcp.TestTls;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.SocketTimeoutException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The application's virtual threads cannot stop a connection. Each case has a JVM of its own, with one carrier. */
class StarvationTest {
    @Test
    void withTheCarrierTakenSocketsConnectMoveDataAnswerPingsAndTimeOut() throws Exception {
        ChildJvm.assertPasses(WithNoCarrier.class, ChildJvm.carriers(1));
    }

    @ParameterizedTest
    @EnumSource
    void aWriterThatKeepsTheCarrierWhileItWaitsFinishes(Transport transport) throws Exception {
        ChildJvm.assertPasses(WithAPinnedWriter.class, ChildJvm.carriers(1), transport.name());
    }

    static final class WithNoCarrier extends FaultTest {
        public static void main(String[] args) throws Exception {
            // The carrier is taken in the middle of a busy spell, when a virtual thread is doing the I/O.
            SlicPair busy = new WithNoCarrier().connect(Transport.TCP, DEFAULTS);
            var calls = new AtomicInteger();
            answerOnAPlatformThread(busy.server());
            Thread.ofPlatform().daemon().start(new FutureTask<>(() -> {
                while (true) {
                    assertAnswered(busy.client(), 10);
                    calls.incrementAndGet();
                }
            }));
            eventually(() -> calls.get() > 3_000);
            takeTheCarrier();
            int before = calls.get();
            eventually(() -> calls.get() > before + 3_000);

            try (SlicListener plain = SlicTcp.listen(SocketPair.ANY_PORT, DEFAULTS);
                    SlicListener secure = SlicTcp.listen(SocketPair.ANY_PORT, SlicTls.of(TestTls.server()), DEFAULTS)) {
                use(SlicTcp.connect(plain.address()), plain);
                use(
                        SlicTcp.connect(
                                secure.address(), SlicTls.of(TestTls.client()).withServerName("localhost")),
                        secure);

                SlicOptions impatient =
                        SlicOptions.builder().handshakeTimeout(MOMENT).build();
                DuplexPair silent = Transport.TCP.connect();
                assertFails(() -> SlicConnection.client(silent.client(), impatient), Reason.TIMED_OUT, Origin.LOCAL);
            }
        }

        private static void takeTheCarrier() throws InterruptedException {
            var taken = new CountDownLatch(1);
            Thread.startVirtualThread(() -> {
                taken.countDown();
                while (true) {
                    Thread.onSpinWait();
                }
            });
            taken.await();
        }

        private static void use(SlicConnection client, SlicListener listener) throws Exception {
            answerOnAPlatformThread(listener.accept());
            assertAnswered(client, 2 * MIB);
            assertThat(client.ping(ofSeconds(20))).isPositive();
            assertThatThrownBy(() -> client.acceptStream(ofMillis(20))).isInstanceOf(SocketTimeoutException.class);
            var ended = client.whenEnded();
            client.close();
            assertEnded(ended.get(), Reason.CLOSED, Origin.LOCAL);
        }

        private static void answerOnAPlatformThread(SlicConnection connection) {
            Thread.ofPlatform().daemon().start(new FutureTask<>(() -> {
                while (true) {
                    SlicStream stream = connection.acceptStream();
                    finish(stream, stream.input().readAllBytes());
                }
            }));
        }

        private static void assertAnswered(SlicConnection connection, int size) throws IOException {
            SlicStream stream = connection.openStream();
            finish(stream, Payload.first(size));
            assertThat(Payload.verify(stream.input())).isEqualTo(size);
        }
    }

    static final class WithAPinnedWriter extends FaultTest {
        private static final int SIZE = 16 * MIB;

        private static volatile SlicStream download;

        public static void main(String[] args) throws Exception {
            SlicPair pair = new WithAPinnedWriter().connect(Transport.valueOf(args[0]), DEFAULTS);
            Ends ends = openBothEnds(pair);
            download = ends.acceptor();
            Thread.startVirtualThread(Pinned::new);
            assertThat(Payload.verify(ends.opener().input())).isEqualTo(SIZE);
        }

        /** A class's initializer pins a virtual thread on every JDK, as a monitor does before JDK 24. */
        static final class Pinned {
            static {
                try {
                    finish(download, Payload.first(SIZE));
                } catch (IOException failure) {
                    throw new UncheckedIOException(failure);
                }
            }
        }
    }
}
