package io.slic.internal.driver;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.driver.Pace.Next;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PaceTest {
    private final Pace pace = new Pace(0);

    @Test
    void yieldsAFewTimesAfterWorkAndThenOnlyNowAndThen() {
        assertThat(pace.after(true, 0)).isEqualTo(Next.YIELD);

        assertThat(microsOf(Next.YIELD, 1, 200)).containsExactly(1, 2, 3, 53, 103, 153);
    }

    @Test
    void pausesAfterASilenceAndLessOftenIfItLasts() {
        assertThat(microsOf(Next.PAUSE, 0, 1600)).containsExactly(301, 902, 1503);
    }

    @Test
    void theTimeThatWokenThreadsTookIsNoSilence() {
        pace.after(true, 0);

        assertThat(microsOf(Next.PAUSE, 5000, 5400)).containsExactly(5301);
    }

    /** Polls in vain once a microsecond. */
    private List<Integer> microsOf(Next wanted, int from, int to) {
        var times = new ArrayList<Integer>();
        for (int micros = from; micros < to; micros++) {
            if (pace.after(false, micros * 1000L) == wanted) {
                times.add(micros);
            }
        }
        return times;
    }
}
