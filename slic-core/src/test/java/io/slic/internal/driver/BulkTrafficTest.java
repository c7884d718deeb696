package io.slic.internal.driver;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class BulkTrafficTest {
    private final BulkTraffic traffic = new BulkTraffic();

    @Test
    void streamsThatFollowEachOtherAreEachAlone() {
        assertThat(traffic.note("a", 3, 1)).isTrue();
        traffic.forget("a");

        assertThat(traffic.note("b", 3, 1)).isTrue();
    }

    @Test
    void streamsWithAThreadEachShareAsEquals() {
        traffic.note("a", 3, 1);

        assertThat(traffic.note("b", 3, 2)).isFalse();
        assertThat(traffic.isAmongEquals()).isTrue();
    }

    @Test
    void streamsOfDifferentUrgencyAreNotEquals() {
        traffic.note("a", 0, 1);
        traffic.note("b", 7, 2);

        assertThat(traffic.isAmongEquals()).isFalse();
    }

    @Test
    void aThreadWithSeveralStreamsIsRememberedForAWhile() {
        traffic.note("a", 3, 1);
        traffic.note("b", 3, 1);
        for (int piece = 0; piece < 511; piece++) {
            assertThat(traffic.note("b", 3, 1)).isFalse();
            assertThat(traffic.isAmongEquals()).isFalse();
        }

        assertThat(traffic.note("b", 3, 1)).isTrue();
        assertThat(traffic.isAmongEquals()).isTrue();
    }
}
