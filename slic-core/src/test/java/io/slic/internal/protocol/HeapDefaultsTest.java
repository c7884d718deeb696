package io.slic.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HeapDefaultsTest {
    @ParameterizedTest
    @CsvSource({
        "27, 512, 576, 64, 16, 3",
        "54, 1024, 1152, 128, 16, 6",
        "108, 1024, 2304, 128, 32, 13",
        "216, 1024, 4608, 128, 64, 27",
        "8796093022207, 1024, 10000, 128, 64, 64"
    })
    void limitsFollowTheHeap(
            long mebibytes, int bidirectional, int withCredit, int oneWay, int windowKib, long budgetMib) {
        var defaults = new HeapDefaults(mebibytes << 20);
        assertThat(defaults.bidirectionalStreams()).isEqualTo(bidirectional);
        assertThat(defaults.bidirectionalStreamsWithCredit()).isEqualTo(withCredit);
        assertThat(defaults.unidirectionalStreams()).isEqualTo(oneWay);
        assertThat(defaults.streamBuffer()).isEqualTo(windowKib << 10);
        assertThat(defaults.windowBudget() >> 20).isEqualTo(budgetMib);
    }
}
