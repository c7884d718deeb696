package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectMethod;

import io.slic.SlicStream;
import java.io.IOException;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Disabled;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.testkit.engine.EngineExecutionResults;
import org.junit.platform.testkit.engine.EngineTestKit;
import org.junit.platform.testkit.engine.Events;

class SlicExtensionTest {
    private static final Queue<Runnable> cleanUp = new ConcurrentLinkedQueue<>();

    @Disabled("these fail on purpose, and the enclosing class runs them")
    @ExtendWith(SlicExtension.class)
    static class Samples {
        @Test
        void tidy(SlicPair pair) throws IOException {
            try (SlicStream stream = pair.client().openStream()) {
                stream.output().write(1);
            }
            pair.server().acceptStream().close();
        }

        @Test
        void leaksAStream(SlicPair pair) throws IOException {
            pair.client().openStream().output().write('x');
            pair.server().acceptStream();
        }

        @Test
        void leaksAConnection(SlicPair pair) throws IOException {
            SlicPair another = SlicPair.inMemory();
            cleanUp.add(another::close);
        }

        @Test
        void leaksAVirtualThread(SlicPair pair) {
            leak(Thread.ofVirtual());
        }

        @Test
        void leaksAPlatformThread(SlicPair pair) {
            leak(Thread.ofPlatform().daemon(false));
        }

        @Test
        void fails(SlicPair pair) throws IOException {
            pair.client().ping();
            fail("on purpose");
        }

        private static void leak(Thread.Builder builder) {
            var end = new CompletableFuture<Void>();
            builder.name("forgotten").start(end::join);
            cleanUp.add(() -> end.complete(null));
        }
    }

    @Disabled("the enclosing class runs these")
    @ExtendWith(SlicExtension.class)
    static class WithAfterAll {
        private static ExecutorService pool;
        private static SlicPair shared;

        @BeforeAll
        static void start() {
            pool = Executors.newFixedThreadPool(1);
            shared = null;
        }

        @AfterAll
        static void stop() {
            pool.close();
            if (shared != null) {
                shared.close();
            }
        }

        @Test
        void startsSharedThings(SlicPair pair) throws Exception {
            shared = pool.submit(() -> SlicPair.inMemory()).get();
        }

        @Test
        void leaksAConnection(SlicPair pair) throws IOException {
            cleanUp.add(SlicPair.inMemory()::close);
        }

        @Test
        void leaksAThread(SlicPair pair) {
            Samples.leak(Thread.ofVirtual());
        }
    }

    @Disabled("the enclosing class runs this")
    @ExtendWith(SlicExtension.class)
    static class WithAutoClose {
        @AutoClose
        static ExecutorService pool;

        @Nested
        class Inner {
            @Test
            void startsAPoolsThread(SlicPair pair) throws Exception {
                pool = Executors.newFixedThreadPool(1);
                pool.submit(() -> pair.client().ping()).get();
            }
        }
    }

    @AfterEach
    void endWhatLeaked() {
        cleanUp.forEach(Runnable::run);
        cleanUp.clear();
    }

    @Test
    void aTidyTestPasses() {
        assertThat(run(Samples.class, "tidy", 10_000)).isEmpty();
    }

    @Test
    void aLeakedStreamFails() {
        assertThat(failureOf("leaksAStream"))
                .hasMessageContaining("leaked streams: 1 open on the client and 1 on the server")
                .hasMessageContaining("> Stream #0 \"x\"");
    }

    @Test
    void aLeakedConnectionFails() {
        assertThat(failureOf("leaksAConnection")).hasMessageContaining("a connection: slic-client-");
    }

    @Test
    void aLeakedThreadFails() {
        assertThat(failureOf("leaksAVirtualThread")).hasMessageContainingAll("a thread", "forgotten");
        assertThat(failureOf("leaksAPlatformThread")).hasMessageContainingAll("a thread", "forgotten");
    }

    @Test
    void whatTheClassEndsAfterItsLastTestIsNoLeak() {
        assertThat(run(WithAfterAll.class, "startsSharedThings", 10_000)).isEmpty();
        assertThat(run(WithAutoClose.Inner.class, "startsAPoolsThread", 10_000)).isEmpty();
    }

    @Test
    void whatOutlivesTheClassFailsItAndNamesTheTest() {
        assertThat(run(WithAfterAll.class, "leaksAConnection", 150).orElseThrow())
                .hasMessageContaining("the test leaksAConnection leaked a connection: slic-client-");
        assertThat(run(WithAfterAll.class, "leaksAThread", 150).orElseThrow())
                .hasMessageContainingAll("the test leaksAThread leaked a thread", "forgotten");
    }

    @Test
    void aFailureShowsTheConversation() {
        Throwable failure = failureOf("fails");
        assertThat(failure).hasMessage("on purpose");
        assertThat(failure.getSuppressed()[0]).hasMessageContainingAll("> Initialize", "> Ping", "< Pong");
    }

    private static Throwable failureOf(String sample) {
        return failureIn(execute(Samples.class, sample, 150).testEvents()).orElseThrow();
    }

    private static Optional<Throwable> run(Class<?> samples, String sample, int patienceMillis) {
        return failureIn(execute(samples, sample, patienceMillis).allEvents());
    }

    private static EngineExecutionResults execute(Class<?> samples, String sample, int patienceMillis) {
        EngineExecutionResults results = EngineTestKit.engine("junit-jupiter")
                .configurationParameter("junit.jupiter.conditions.deactivate", "org.junit.*DisabledCondition")
                .configurationParameter("slic.testkit.leakTimeoutMillis", Integer.toString(patienceMillis))
                .selectors(selectMethod(samples, sample, SlicPair.class))
                .execute();
        assertThat(results.testEvents().finished().count()).isOne();
        return results;
    }

    private static Optional<Throwable> failureIn(Events events) {
        return events.failed().stream()
                .flatMap(event -> event.getRequiredPayload(TestExecutionResult.class).getThrowable().stream())
                .findFirst();
    }
}
