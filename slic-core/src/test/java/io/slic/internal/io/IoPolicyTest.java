package io.slic.internal.io;

import static io.slic.internal.io.IoPolicy.FULL_BATCH_BYTES;
import static io.slic.internal.io.IoPolicy.FULL_BATCH_TIME;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.LongUnaryOperator;
import org.junit.jupiter.api.Test;

/** The driver's three rules, on a fake clock. */
class IoPolicyTest {
    private static final long US = 1000;
    private static final long MS = 1000 * US;
    private static final long SECOND = 1000 * MS;
    private static final int MESSAGE = 64;

    /** The real clock may have any value. */
    private long now = -7 * SECOND;

    private IoPolicy policy = new IoPolicy(true, now);

    @Test
    void aLoneWriterSendsForItself() {
        policy.onArrival(MESSAGE, 1);

        assertThat(policy.sendsAtOnce(false, 1, MESSAGE, 0)).isTrue();
    }

    @Test
    void aFewWritersSendForThemselvesUnlessAPumpRuns() {
        policy.onArrival(MESSAGE, 4);

        assertThat(policy.sendsAtOnce(false, 1, MESSAGE, 0)).isTrue();
        assertThat(policy.sendsAtOnce(true, 1, MESSAGE, 0)).isFalse();
    }

    @Test
    void theLastOfTheStreamsThatWereWokenSendsForAll() {
        policy.onArrival(MESSAGE, 5);

        assertThat(policy.sendsAtOnce(false, 1, MESSAGE, 0)).isFalse();
        assertThat(policy.sendsAtOnce(false, 4, MESSAGE, 0)).isFalse();
        assertThat(policy.sendsAtOnce(false, 5, MESSAGE, 0)).isTrue();
    }

    @Test
    void onlyABusyConnectionLeavesItsBatchToReadyThreads() {
        assertThat(leavesAfter(0, 1, MESSAGE)).as("the first write").isFalse();
        assertThat(leavesAfter(100 * US, 1, MESSAGE)).isTrue();
        assertThat(leavesAfter(MS, 1, MESSAGE)).as("after a pause").isFalse();
    }

    @Test
    void aBatchThatIsLargeOrOldOrHasNoDataIsNotLeftToReadyThreads() {
        leavesAfter(0, 1, MESSAGE);

        assertThat(leavesAfter(US, 1, FrameWriter.SMALLEST_LOAN)).isFalse();
        assertThat(leavesAfter(US, 0, MESSAGE)).isFalse();
        assertThat(leavesAfter(FULL_BATCH_TIME - 1, 2, MESSAGE)).isTrue();
        assertThat(leavesAfter(1, 3, MESSAGE)).isFalse();
    }

    @Test
    void nothingIsLeftToReadyThreadsBehindALateFlushOrSoonAfterOne() {
        leavesAfter(0, 1, MESSAGE);
        assertThat(policy.queuesFlush(now)).isTrue();
        assertThat(policy.queuesFlush(now)).as("a second").isFalse();
        assertThat(timeUntilLeaving(false)).isEqualTo(IoPolicy.LATE_FLUSH + 100 * US);

        policy.onFlush(true, now);
        assertThat(timeUntilLeaving(true)).isEqualTo(IoPolicy.IMPATIENCE);
        assertThat(policy.queuesFlush(now)).isTrue();
    }

    @Test
    void aLateFlushThatHeldNothingUpIsNotHeldAgainstReadyThreads() {
        policy.queuesFlush(now);
        leavesAfter(SECOND, 1, MESSAGE);
        policy.onFlush(false, now);

        assertThat(leavesAfter(US, 1, MESSAGE)).isTrue();
    }

    @Test
    void aPumpSendsAllButFullBatches() {
        policy.onArrival(MESSAGE, 1000);

        assertThat(policy.sendsAtOnce(true, 1, MESSAGE, now)).isFalse();
        assertThat(policy.sendsAtOnce(true, 100, FULL_BATCH_BYTES - 1, now + FULL_BATCH_TIME - 1))
                .isFalse();
        assertThat(policy.sendsAtOnce(true, 101, MESSAGE, now + FULL_BATCH_TIME))
                .isTrue();
        assertThat(policy.sendsAtOnce(true, 1, MESSAGE, now + SECOND))
                .as("the first of the next batch")
                .isFalse();
        assertThat(policy.sendsAtOnce(true, 2, FULL_BATCH_BYTES, now + SECOND)).isTrue();
    }

    @Test
    void callsThatPollingSpeedsUpArePolledNearlyAllTheTime() {
        assertThat(shareOfTimePolled(100 * US, poll -> 20 * US, 5 * SECOND)).isGreaterThan(0.97);
    }

    @Test
    void aJvmThatIsStillTooSlowToPollIsNotHeldToHaveFailed() {
        assertThat(shareOfTimePolled(1000 * US, poll -> 1000 * US, 60 * SECOND)).isZero();

        assertThat(shareOfTimePolled(100 * US, poll -> 20 * US, SECOND)).isGreaterThan(0.9);
    }

    @Test
    void aLoadThatComesAtItsOwnPaceIsHardlyPolled() {
        assertThat(shareOfTimePolled(100 * US, poll -> 100 * US, 15 * SECOND))
                .as("at first, which lets a new JVM compile the pump")
                .isBetween(0.02, 0.04);

        assertThat(shareOfTimePolled(100 * US, poll -> 100 * US, 10 * SECOND)).isLessThan(0.005);
    }

    @Test
    void aLightLoadIsNeverPolled() {
        assertThat(shareOfTimePolled(MS, poll -> 20 * US, 5 * SECOND)).isZero();
    }

    @Test
    void pollingStopsWhileItKeepsLosingItsCoreAndResumesAfterwards() {
        LongUnaryOperator sharedCore = poll -> poll % 20 == 19 ? 3 * MS : 15 * US;
        shareOfTimePolled(100 * US, poll -> 20 * US, 2 * SECOND);
        shareOfTimePolled(100 * US, sharedCore, 30 * SECOND);
        assertThat(shareOfTimePolled(100 * US, sharedCore, 10 * SECOND)).isLessThan(0.02);

        assertThat(shareOfTimePolled(100 * US, poll -> 20 * US, 10 * SECOND)).isGreaterThan(0.85);
    }

    @Test
    void aSpellThatHasRunWellEndsSoonAfterItLosesItsCore() {
        startASpellThatSavesUp();
        long lost = now;
        while (pollAfter(2 * MS)) {
            assertThat(now - lost).isLessThan(IoPolicy.MOST_SAVED + 4 * MS);
        }
    }

    @Test
    void oneLongStallIsRiddenOut() {
        shareOfTimePolled(100 * US, poll -> 20 * US, 2 * SECOND);

        assertThat(shareOfTimePolled(100 * US, poll -> poll == 100 ? 15 * MS : 20 * US, 2 * SECOND))
                .isGreaterThan(0.97);
    }

    @Test
    void burstsOfStallsInSpellsThatPayAreRiddenOut() {
        LongUnaryOperator bursts = poll -> poll % 8_000 >= 7_996 ? 3 * MS : 20 * US;

        assertThat(shareOfTimePolled(100 * US, bursts, 30 * SECOND)).isGreaterThan(0.97);
    }

    @Test
    void theOptionTurnsItOff() {
        policy = new IoPolicy(false, now);

        assertThat(shareOfTimePolled(100 * US, poll -> 20 * US, SECOND)).isZero();
    }

    @Test
    void aSilenceEndsEvenASpellThatHasSavedUp() {
        startASpellThatSavesUp();
        long start = now;
        do {
            now += US;
        } while (policy.keepsPolling(now));

        assertThat(now - start).isEqualTo(IoPolicy.MOST_SAVED);
    }

    @Test
    void twoPeersThatFailedAtDifferentTimesTryAgainTogether() {
        var other = new IoPolicy(true, now);
        now = 100 * SECOND;
        for (int i = 0; i < 300; i++) {
            policy.onPollingFailed(now);
            other.onPollingFailed(now + 10 * MS);
        }
        long failed = now;
        startPolling();
        long first = now;

        now = failed + 10 * MS;
        policy = other;
        startPolling();
        assertThat(now).isEqualTo(first);
    }

    @Test
    void aSingleCoreHasNoPump() {
        assertThat(IoPolicy.mostPumps(1)).isZero();
        assertThat(IoPolicy.mostPumps(8)).isEqualTo(8);
    }

    @Test
    void aPumpThatStopsComingRoundHasStalled() {
        assertThat(IoPolicy.hasStalled(now - 9 * MS, now)).isFalse();
        assertThat(IoPolicy.hasStalled(now - 10 * MS, now)).isTrue();
    }

    @Test
    void aCarrierStandsByOnlyAsTheSecondOfTwoBesideTheOnlyBusyConnection() {
        assertThat(IoPolicy.wantsStandby(2, 1, now - SECOND, now)).isTrue();
        assertThat(IoPolicy.wantsStandby(4, 1, now - SECOND, now))
                .as("with cores to spare")
                .isFalse();
        assertThat(IoPolicy.wantsStandby(2, 2, now - SECOND, now))
                .as("beside another pump")
                .isFalse();
        assertThat(IoPolicy.wantsStandby(2, 1, now - MS, now))
                .as("beside a busy selector")
                .isFalse();
    }

    private boolean leavesAfter(long gap, int waitingStreams, long waitingBytes) {
        now += gap;
        var unused = policy.sendsAtOnce(false, waitingStreams, waitingBytes, now);
        return policy.mayLeaveToReadyThreads(waitingStreams, waitingBytes, now);
    }

    /** Writes steadily until the answer is the awaited one, for a second at most. */
    private long timeUntilLeaving(boolean awaited) {
        long start = now;
        while (leavesAfter(100 * US, 1, MESSAGE) != awaited && now - start < SECOND) {}
        return now - start;
    }

    private void startASpellThatSavesUp() {
        startPolling();
        for (int i = 0; i < 10_000; i++) {
            assertThat(pollAfter(20 * US)).isTrue();
        }
    }

    private boolean pollAfter(long gap) {
        now += gap;
        policy.onArrival(MESSAGE, 1);
        return policy.keepsPolling(now);
    }

    private void startPolling() {
        do {
            now += 100 * US;
            policy.onArrival(MESSAGE, 1);
        } while (!policy.startsPolling(now));
    }

    /** Messages come so far apart while the selector reads them, and the n-th of a run so long after while a pump does. */
    private double shareOfTimePolled(long gapAsleep, LongUnaryOperator gapPolling, long duration) {
        long start = now;
        long polled = 0;
        long count = 0;
        while (now - start < duration) {
            now += gapAsleep;
            policy.onArrival(MESSAGE, 1);
            for (boolean polling = policy.startsPolling(now); polling; ) {
                long gap = gapPolling.applyAsLong(count++);
                polled += gap;
                polling = pollAfter(gap);
            }
        }
        return (double) polled / (now - start);
    }
}
