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
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Disabled;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.testkit.engine.EngineTestKit;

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

    @AfterEach
    void endWhatLeaked() {
        cleanUp.forEach(Runnable::run);
        cleanUp.clear();
    }

    @Test
    void aTidyTestPasses() {
        assertThat(run("tidy", 10_000)).isEmpty();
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
    void aFailureShowsTheConversation() {
        Throwable failure = failureOf("fails");
        assertThat(failure).hasMessage("on purpose");
        assertThat(failure.getSuppressed()[0]).hasMessageContainingAll("> Initialize", "> Ping", "< Pong");
    }

    private static Throwable failureOf(String sample) {
        return run(sample, 150).orElseThrow();
    }

    private static Optional<Throwable> run(String sample, int patienceMillis) {
        return EngineTestKit.engine("junit-jupiter")
                .configurationParameter("junit.jupiter.conditions.deactivate", "org.junit.*DisabledCondition")
                .configurationParameter("slic.testkit.leakTimeoutMillis", Integer.toString(patienceMillis))
                .selectors(selectMethod(Samples.class, sample, SlicPair.class))
                .execute()
                .testEvents()
                .finished()
                .list()
                .getFirst()
                .getRequiredPayload(TestExecutionResult.class)
                .getThrowable();
    }
}
