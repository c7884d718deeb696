package io.slic.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.protocol.HeapShare.Use;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HeapShareTest {
    private static final long HEAP = 64 << 20;
    private static final long SIXTEENTH = HEAP / 16;

    private final HeapAccount account = new HeapAccount(HEAP);
    private final Counters counters = new Counters();
    private final HeapShare share = new HeapShare(account, counters);

    @Test
    void chunksStreamsAndPromisesAreCountedWithALittleToSpare() {
        counters.chunkBytes = 1_000_000;
        counters.openStreams = 100;
        counters.retainedStreams = 50;
        counters.promisedBytes = 86_400;

        share.update();

        long own = 1_000_000 + 100 * 400 + 50 * 3072 + 86_400;
        assertThat(account.total).hasValue(own + own / 128 + 4096);
    }

    @Test
    void smallChangesLeaveTheSharedTotalAlone() {
        counters.chunkBytes = 1_280_000;
        share.update();
        long counted = account.total.get();
        long least = counted - counted / 64 - 8192;

        for (long held : new long[] {counted, least}) {
            counters.chunkBytes = held;
            share.update();
            assertThat(account.total).hasValue(counted);
        }
        counters.chunkBytes = least - 1;
        share.update();
        assertThat(account.total.get()).isLessThan(counted);
    }

    @ParameterizedTest
    @CsvSource({"GROWTH, 4", "BUFFERING, 7", "READING, 8", "ADMISSION, 9"})
    void aSmallConnectionMayGoASixteenthFurtherThanALargeOne(Use use, int sixteenths) {
        assertThat(share.roomFor(use)).isEqualTo((sixteenths + 1) * SIXTEENTH);

        counters.chunkBytes = HEAP / 64;

        assertThat(share.roomFor(use) + account.total.get()).isEqualTo(sixteenths * SIXTEENTH);
    }

    @Test
    void aConnectionThatHoldsOnlyATrickleIsNeverToBlame() {
        account.total.addAndGet(HEAP);
        counters.chunkBytes = HeapShare.TRICKLE;
        assertThat(share.isOverdrawn(Use.READING)).isFalse();

        counters.chunkBytes++;
        assertThat(share.isOverdrawn(Use.READING)).isTrue();

        account.total.addAndGet(share.roomFor(Use.READING));
        assertThat(share.isOverdrawn(Use.READING)).isFalse();
    }

    @Test
    void eachFurtherCreditorGetsLess() {
        assertThat(share.joinCreditors()).isEqualTo(HEAP / 64);
        assertThat(new HeapShare(account, new Counters()).joinCreditors()).isEqualTo(HEAP / 128);
    }
}
