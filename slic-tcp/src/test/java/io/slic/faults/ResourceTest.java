package io.slic.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicOptions;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.SlicPair;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Which threads and buffers a connection takes, and that it gives them and its transport back. */
class ResourceTest extends FaultTest {
    static Stream<Arguments> brokenFactories() {
        ThreadFactory throwing = job -> {
            throw new RejectedExecutionException("no more threads");
        };
        ThreadFactory unstartable = job -> new Thread(job) {
            @Override
            public void start() {
                throw new OutOfMemoryError("no more threads");
            }
        };
        return Transport.times(new Object[] {
            Named.of("throwing", throwing),
            Named.of("unstartable", unstartable),
            Named.<ThreadFactory>of("empty-handed", job -> null)
        });
    }

    @ParameterizedTest
    @MethodSource("brokenFactories")
    void aConnectionThatCannotStartClosesItsTransport(Transport transport, ThreadFactory factory) throws Exception {
        DuplexPair link = closeLater(transport.connect());
        var end = Call.supply(() -> link.server().read(ByteBuffer.allocate(1)));
        SlicOptions options = SlicOptions.builder().threadFactory(factory).build();

        assertThatThrownBy(() -> SlicConnection.client(link.client(), options)).hasMessageContaining("thread");
        assertThat(end.get()).isEqualTo(-1);
    }

    @OverEachTransport
    void aFactorysThreadsLiveAsLongAsTheConnection(Transport transport) throws Exception {
        List<Thread> made = new CopyOnWriteArrayList<>();
        ThreadFactory factory = job -> {
            Thread thread = Thread.ofPlatform().daemon().unstarted(job);
            made.add(thread);
            return thread;
        };
        SlicPair pair =
                connect(transport, SlicOptions.builder().threadFactory(factory).build());
        serve(pair.server(), ECHO);
        assertEchoes(pair.client(), 8 * MIB);
        assertThat(made).hasSize(transport == Transport.MEMORY ? 4 : 2).allMatch(Thread::isAlive);

        pair.close();
        eventually(() -> made.stream().noneMatch(Thread::isAlive));
    }

    @Test
    void closingAWrappedChannelEndsItsConnection() throws Exception {
        SocketPair sockets = SocketPair.tcp();
        SlicPair pair = connect(
                sockets.wrap(), SlicOptions.builder().idleTimeout(Duration.ZERO).build());
        var accepting = Call.supply(pair.client()::acceptStream).parked();
        sockets.client().close();

        assertEnded(accepting.thrown(), Reason.LOST, Origin.TRANSPORT);
    }

    @Test
    void handlersInheritFromTheServingThreadAndNotFromEachOther() throws Exception {
        SlicPair pair = connect(Transport.TCP, DEFAULTS);
        var local = new InheritableThreadLocal<Character>();
        Call.run(() -> {
            local.set('s');
            pair.server().serve(stream -> {
                stream.output().write(local.get());
                local.set('h');
            });
        });
        for (int i = 0; i < 3; i++) {
            try (var stream = pair.client().openStream()) {
                stream.output().flush();
                assertThat(stream.input().readAllBytes()).containsExactly('s');
            }
        }
    }

    @Test
    void theEndMayBeAskedForAnyNumberOfTimes() throws Exception {
        SlicPair pair = connect(Transport.MEMORY, DEFAULTS);
        var stream = pair.client().openStream();
        long before = heapInUse();
        for (int i = 0; i < 1_000_000; i++) {
            for (CompletableFuture<?> end :
                    List.of(pair.client().whenEnded(), stream.whenEnded(), stream.whenCancelled())) {
                if (end.isDone()) {
                    throw new AssertionError("nothing has ended");
                }
            }
        }
        assertThat(heapInUse() - before).isLessThan(4L * MIB);
    }

    @Test
    void idleConnectionsHaveNoThreadsAndClosedOnesLeaveNone() throws Exception {
        ChildJvm.assertPasses(CountingThreads.class, List.of("--add-exports=java.base/jdk.internal.vm=ALL-UNNAMED"));
    }

    @Test
    void littleDirectMemoryOnlySlowsTransfersDown() throws Exception {
        ChildJvm.assertPasses(WithLittleDirectMemory.class, List.of("-XX:MaxDirectMemorySize=2m", "-Xmx1g"));
    }

    static final class CountingThreads {
        private CountingThreads() {}

        public static void main(String[] args) throws Exception {
            try (SlicServer server = SlicServer.builder().start(ECHO)) {
                List<SlicConnection> clients = new ArrayList<>();
                for (int i = 0; i < 100; i++) {
                    clients.add(SlicTcp.connect(server.address()));
                    assertEchoes(clients.getLast(), 10);
                }
                int shared = Runtime.getRuntime().availableProcessors() + 2;
                eventually(() -> ownThreads() <= shared);
                assertThat(ownThreads()).as("a selector, at least").isPositive();
                for (SlicConnection client : clients) {
                    client.close();
                }
            }
            eventually(() -> ownThreads() == 0);
        }

        /** The public way to see virtual threads is a dump, which can crash JDK 25.0.3 while threads end. */
        private static long ownThreads() throws ReflectiveOperationException {
            return ownThreadsIn(Class.forName("jdk.internal.vm.ThreadContainers")
                    .getMethod("root")
                    .invoke(null));
        }

        private static long ownThreadsIn(Object container) throws ReflectiveOperationException {
            Class<?> type = Class.forName("jdk.internal.vm.ThreadContainer");
            long count = ((Stream<?>) type.getMethod("threads").invoke(container))
                    .filter(thread -> ((Thread) thread).getName().startsWith("slic-"))
                    .count();
            for (Object child : ((Stream<?>) type.getMethod("children").invoke(container)).toList()) {
                count += ownThreadsIn(child);
            }
            return count;
        }
    }

    static final class WithLittleDirectMemory {
        private WithLittleDirectMemory() {}

        public static void main(String[] args) throws Exception {
            SlicServer server = SlicServer.builder().start(ECHO);
            Call.joinAll(Stream.generate(() -> Call.run(() -> assertEchoes(SlicTcp.connect(server.address()), 8 * MIB)))
                    .limit(16)
                    .toList());
        }
    }
}
