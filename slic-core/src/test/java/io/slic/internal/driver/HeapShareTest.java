package io.slic.internal.driver;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class HeapShareTest {
    private static final long MIB = 1 << 20;

    private final HeapShare.Account account = new HeapShare.Account(64 * MIB);
    private final HeapShare greedy = new HeapShare(account);
    private final HeapShare modest = new HeapShare(account);
    private final HeapShare quiet = new HeapShare(account);

    @Test
    void aCrowdedHeapHoldsBackOnlyThoseWhoHaveMuch() {
        greedy.update(23 * MIB);
        modest.update(MIB);
        assertThat(greedy.isOverdrawn()).isFalse();

        modest.update(2 * MIB);
        assertThat(greedy.isOverdrawn()).isTrue();
        assertThat(modest.isOverdrawn()).isFalse();
        assertThat(modest.isFull()).isFalse();
    }

    @Test
    void aFullHeapHoldsBackAllWhoHaveAnything() {
        greedy.update(32 * MIB);
        modest.update(MIB);
        quiet.update(1000);
        assertThat(quiet.isFull()).isTrue();
        assertThat(modest.isOverdrawn()).isTrue();
        assertThat(quiet.isOverdrawn()).isFalse();
    }

    @Test
    void aClosedShareCountsNoMore() {
        greedy.update(40 * MIB);
        greedy.close();
        greedy.update(40 * MIB);
        assertThat(quiet.isCrowded()).isFalse();
    }
}
