package io.slic.internal.loop;

import static io.slic.internal.loop.LoopExecutor.SHARED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

class LoopExecutorTest {
    @Test
    void anEarlierTimerOvertakesALaterOneAndACancelledOneNeverRuns() {
        List<String> ran = new CopyOnWriteArrayList<>();
        LoopExecutor.Timer far = SHARED.schedule(Duration.ofHours(1), () -> ran.add("far"));
        SHARED.execute(() -> {
            SHARED.schedule(Duration.ofMillis(20), () -> ran.add("second"));
            SHARED.schedule(Duration.ofMillis(2), () -> ran.add("cancelled")).cancel();
            SHARED.schedule(Duration.ZERO, () -> ran.add("first"));
        });

        await().until(() -> ran.contains("second"));
        assertThat(ran).containsExactly("first", "second");
        assertThat(far.cancel()).isTrue();
    }

    @Test
    void aTaskThatThrowsIsLoggedAndStopsNoOther() throws Exception {
        var logged = new CompletableFuture<String>();
        Logger log = Logger.getLogger("io.slic");
        log.setFilter(line -> !logged.complete(line.getMessage()));
        try {
            SHARED.execute(() -> {
                throw new IllegalStateException("in a task");
            });

            assertThat(CompletableFuture.supplyAsync(() -> 7, SHARED).get()).isEqualTo(7);
            assertThat(logged.get()).endsWith("in a task");
        } finally {
            log.setFilter(null);
        }
    }

    @Test
    void aTaskThatWaitsFailsAnAssertionEvenWhenTheWaitWouldBeShort() {
        Runnable waits = () -> {
            try {
                Waiting.get(CompletableFuture.completedFuture(7), Deadline.never(), "a number");
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        };
        waits.run();

        assertThatThrownBy(CompletableFuture.runAsync(waits, SHARED)::get)
                .cause()
                .isInstanceOf(AssertionError.class)
                .hasMessage("a selector waits for a number");
    }
}
