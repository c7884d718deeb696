package io.slic.internal.driver;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CorkTest {
    private static final int PIECE = 64 * 1024;

    private final Cork cork = new Cork();
    private long now;

    @Test
    void onlyAWriterThatHasKeptUpAGigabyteASecondIsWaitedFor() {
        assertThat(piecesWaitedFor(10_000, PIECE + 1)).isZero();
        assertThat(piecesWaitedFor(600, PIECE / 2)).isEqualTo(600 - 511);
    }

    @Test
    void aHoldThatRanOutEndsTheRun() {
        assertThat(piecesWaitedFor(10_000, 0)).isPositive();

        now += Cork.LONGEST_HOLD;

        assertThat(piecesWaitedFor(256, 0)).isZero();
    }

    @Test
    void aLongFastRunDoesNotCoverALongSlowOne() {
        assertThat(piecesWaitedFor(1_000_000, 0)).isPositive();

        assertThat(piecesWaitedFor(10_000, 2 * PIECE)).isEqualTo(256);
    }

    @Test
    void aBatchWaitsFromItsFirstPieceAndExpiresOnce() {
        cork.hold(3 * PIECE, 0);
        cork.hold(2 * PIECE, Cork.LONGEST_HOLD - 1);

        assertThat(cork.expire(Cork.LONGEST_HOLD - 1)).isFalse();
        assertThat(cork.expire(Cork.LONGEST_HOLD)).isTrue();
        assertThat(cork.expire(Cork.LONGEST_HOLD)).isFalse();
    }

    private int piecesWaitedFor(int pieces, long gap) {
        int count = 0;
        for (int i = 0; i < pieces; i++) {
            now += gap;
            count += cork.expectsMoreAfter(PIECE, now) ? 1 : 0;
        }
        return count;
    }
}
