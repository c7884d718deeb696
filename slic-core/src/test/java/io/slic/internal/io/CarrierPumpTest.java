package io.slic.internal.io;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A pump shares its carrier and gives the second one back. Most tests have a pool of their own for the scheduler. */
class CarrierPumpTest {
    private final List<Thread> carriers = new CopyOnWriteArrayList<>();
    private final List<Polls> started = new ArrayList<>();
    private final List<ForkJoinPool> pools = new ArrayList<>();

    @BeforeEach
    void needsTwoCores() {
        assumeTrue(Runtime.getRuntime().availableProcessors() > 1, "nothing polls on a single core");
    }

    @AfterEach
    void endAll() throws Exception {
        for (Polls polls : started) {
            polls.pump.dismiss();
            polls.ended.get();
        }
        pools.forEach(ForkJoinPool::close);
    }

    @Test
    void thisRuntimesSchedulerIsFoundAndRunsThePumpAsAPlainTask() throws Exception {
        var poller = new CompletableFuture<Thread>();
        var polls = new Polls(() -> poller.complete(Thread.currentThread()));
        CarrierPump.start("pump", polls.pump);

        assertThat(poller.get()).isInstanceOf(ForkJoinWorkerThread.class);
        assertThat(requireNonNull(poller.get().getThreadGroup()).getName()).isEqualTo("CarrierThreads");
        polls.ended.get();
    }

    @Test
    void withoutASchedulerItPollsOnTheThreadThatLooked() {
        List<Thread> pollers = new ArrayList<>();
        var polls = new Polls(() -> pollers.add(Thread.currentThread()) && pollers.size() < 3);
        CarrierPump.startIn(null, polls.pump);

        assertThat(pollers).hasSize(3).containsOnly(Thread.currentThread());
        assertThat(polls.ended).isDone();
    }

    @Test
    void workFromOtherThreadsRunsOnTheOnlyCarrierWhileItPolls() throws Exception {
        ForkJoinPool pool = pool(1);
        Polls polls = pollIn(pool);
        var done = new CountDownLatch(8 * 1000);
        for (int i = 0; i < 8; i++) {
            Thread.ofPlatform().start(() -> {
                for (int task = 0; task < 1000; task++) {
                    pool.execute(done::countDown);
                }
            });
        }

        assertThat(done.await(30, SECONDS)).isTrue();
        polls.awaitAnother();
    }

    @Test
    void workThatKeepsComingBackLeavesThePumpItsTurn() {
        ForkJoinPool pool = pool(1);
        Polls polls = pollIn(pool);
        var rounds = new AtomicInteger();
        pool.execute(new Runnable() {
            @Override
            public void run() {
                rounds.incrementAndGet();
                if (!polls.ended.isDone()) {
                    pool.execute(this);
                }
            }
        });
        await().until(() -> rounds.get() > 1000);

        polls.awaitAnother();
    }

    @Test
    void theSecondCarrierStandsByAndComesBackForWorkThatNeedsTwo() throws Exception {
        ForkJoinPool pool = pool(2);
        pollIn(pool);
        awaitStandby();

        // Neither returns before the other has begun, and neither tells the pool that it waits.
        var together = new CountDownLatch(2);
        for (int i = 0; i < 2; i++) {
            pool.execute(() -> {
                together.countDown();
                spinUntil(pool, () -> together.getCount() == 0);
            });
        }
        assertThat(together.await(30, SECONDS)).isTrue();
        awaitStandby();
    }

    @Test
    void aThreadThatIsQueuedBehindOneThatComputesRunsOnThePumpsCarrier() throws Exception {
        ForkJoinPool pool = pool(2);
        var computing = new CountDownLatch(1);
        var polling = new AtomicBoolean();
        var consumed = new CountDownLatch(1);
        pool.execute(() -> {
            computing.countDown();
            spinUntil(pool, polling::get);
            pool.execute(consumed::countDown);
            spinUntil(pool, () -> consumed.getCount() == 0);
        });
        computing.await();
        pollIn(pool);
        polling.set(true);

        assertThat(consumed.await(30, SECONDS)).isTrue();
    }

    @Test
    void aCarrierDoesNotStandByWithWorkInItsOwnQueue() throws Exception {
        Polls polls = pollIn(pool(1));
        await().until(() -> polls.pump.wantsStandby(2));
        ForkJoinPool other = pool(1);
        var ran = new CountDownLatch(1);
        other.execute(() -> {
            other.execute(ran::countDown);
            StandbyCarrier.standBy(polls.pump, 2);
        });

        assertThat(ran.await(30, SECONDS)).isTrue();
    }

    @Test
    void nothingStaysInThePoolAfterTheSpell() throws Exception {
        ForkJoinPool pool = pool(2);
        Polls polls = pollIn(pool);
        awaitStandby();
        polls.pump.dismiss();

        polls.ended.get();
        await().until(pool::isQuiescent);
    }

    @Test
    void aSecondPumpOrOtherTrafficEndsTheStandby() {
        var now = new AtomicLong(System.nanoTime());
        var first = new Polls(() -> true, now::get);
        CarrierPump.startIn(pool(1), first.pump);
        Pump.onOtherTraffic(now.get());
        assertThat(first.pump.wantsStandby(2)).isFalse();

        now.addAndGet(IoPolicy.STALL + 1);
        await().until(() -> first.pump.wantsStandby(2));

        pollIn(pool(1));
        assertThat(first.pump.wantsStandby(2)).isFalse();
    }

    @Test
    void aPollThatThrowsHandsTheConnectionBackAndFreesItsPlace() throws Exception {
        ForkJoinPool pool = pool(2);
        for (int i = 0; i <= Runtime.getRuntime().availableProcessors(); i++) {
            var polls = new Polls(() -> {
                throw new OutOfMemoryError("made by the test");
            });
            CarrierPump.startIn(pool, polls.pump);

            polls.ended.get();
            assertThat(polls.pump.isOver()).isTrue();
        }
    }

    private static void spinUntil(ForkJoinPool pool, BooleanSupplier condition) {
        while (!condition.getAsBoolean() && !pool.isShutdown()) {
            Thread.onSpinWait();
        }
    }

    private void awaitStandby() {
        await().pollInterval(Duration.ofMillis(1))
                .until(() -> carriers.stream()
                        .flatMap(carrier -> Arrays.stream(carrier.getStackTrace()))
                        .anyMatch(frame -> frame.getMethodName().equals("standBy")));
    }

    private ForkJoinPool pool(int parallelism) {
        var pool = new ForkJoinPool(
                parallelism,
                own -> {
                    ForkJoinWorkerThread carrier = ForkJoinPool.defaultForkJoinWorkerThreadFactory.newThread(own);
                    carriers.add(carrier);
                    return carrier;
                },
                null,
                true);
        pools.add(pool);
        return pool;
    }

    private Polls pollIn(ForkJoinPool pool) {
        var polls = new Polls(() -> true);
        CarrierPump.startIn(pool, polls.pump);
        polls.awaitAnother();
        return polls;
    }

    private final class Polls implements Pump.Work {
        final Pump pump;
        final CompletableFuture<Boolean> ended = new CompletableFuture<>();
        private final AtomicLong count = new AtomicLong();
        private final BooleanSupplier poll;

        Polls(BooleanSupplier poll) {
            this(poll, System::nanoTime);
        }

        Polls(BooleanSupplier poll, LongSupplier clock) {
            this.poll = poll;
            this.pump = requireNonNull(Pump.tryCreate(this, clock), "no place for a pump");
            started.add(this);
        }

        void awaitAnother() {
            long seen = count.get();
            await().pollInterval(Duration.ofMillis(1)).until(() -> count.get() > seen);
        }

        @Override
        public boolean pumpOnce(long now) {
            count.incrementAndGet();
            return poll.getAsBoolean();
        }

        @Override
        public void onPumpEnded() {
            ended.complete(true);
        }
    }
}
