package io.slic.rpc.internal.access;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class DeadlineTimerTest {
    @AutoClose("shutdownNow")
    private final DeadlineTimer timer = new DeadlineTimer();

    @Test
    void aDeadlineIsNotTheEarliestTaskAndSoWakesNobody() {
        var busy = new CompletableFuture<Boolean>();
        var blocked = new CompletableFuture<Boolean>();
        // A task with a result gets no placeholder. This one keeps the thread from taking the next.
        var unused = timer.submit(() -> busy.complete(true) && blocked.join());
        busy.join();
        try {
            for (int i = 0; i < 3; i++) {
                var deadline = timer.schedule(() -> {}, 1, HOURS);
                assertThat(timer.getQueue()).hasSize(2);
                assertThat((Object) timer.getQueue().peek()).isNotSameAs(deadline);
                deadline.cancel(false);
            }
        } finally {
            blocked.complete(true);
        }
    }

    @Test
    void aDeadlineFiresAndTheThreadThenGoes() throws Exception {
        timer.schedule(() -> {}, 1, HOURS).cancel(false);

        timer.schedule(() -> {}, 1, MILLISECONDS).get();

        await().until(() -> timer.getPoolSize() == 0);
    }
}
