package io.slic.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HeapDefaultsTest {
    @ParameterizedTest
    @CsvSource({
        "27, 512, 64, 16, 3",
        "54, 1024, 128, 16, 6",
        "108, 1024, 128, 32, 13",
        "216, 1024, 128, 64, 27",
        "8796093022207, 1024, 128, 64, 64"
    })
    void limitsFollowTheHeap(long mebibytes, int bidirectional, int oneWay, int windowKib, long budgetMib) {
        var defaults = new HeapDefaults(mebibytes << 20);
        assertThat(defaults.bidirectionalStreams()).isEqualTo(bidirectional);
        assertThat(defaults.unidirectionalStreams()).isEqualTo(oneWay);
        assertThat(defaults.streamBuffer()).isEqualTo(windowKib << 10);
        assertThat(defaults.windowBudget() >> 20).isEqualTo(budgetMib);
    }
}
