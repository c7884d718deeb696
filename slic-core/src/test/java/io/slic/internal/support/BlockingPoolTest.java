package io.slic.internal.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

class BlockingPoolTest {
    private final BlockingPool pool = new BlockingPool("test", 1);

    @Test
    void workBeyondTheBoundWaitsAndACancelInterruptsOnlyItsOwnJob() throws Exception {
        var begun = new CountDownLatch(1);
        CompletableFuture<Boolean> stuck = pool.submit(() -> {
            Thread.currentThread().setContextClassLoader(null);
            begun.countDown();
            return new CompletableFuture<Boolean>().get();
        });
        begun.await();
        CompletableFuture<Boolean> next =
                pool.submit(() -> !Thread.currentThread().isInterrupted()
                        && Thread.currentThread().getContextClassLoader() != null);
        assertThat(pool.backlog()).isOne();

        stuck.cancel(true);

        assertThat(next.get()).isTrue();
    }

    @Test
    void aFullPoolHoldsUpNoOtherKindOfWork() throws Exception {
        CompletableFuture<Boolean> stuck = pool.submit(() -> new CompletableFuture<Boolean>().get());

        assertThat(new BlockingPool("other", 1).submit(() -> 7).get()).isEqualTo(7);
        stuck.cancel(true);
    }
}
