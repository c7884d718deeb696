package io.slic.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class ContestTest {
    @Test
    void givesEachFigureFromTwoProcessesAndLeavesNeitherRunning() throws Exception {
        var contest = new Contest(Workload.CALLS_8, Duration.ofMillis(1), Duration.ofMillis(500), false);
        List<Row> rows = contest.run(List.of("slic"), 2);
        assertThat(contest.failures()).isEmpty();
        assertThat(rows)
                .allMatch(row -> row.min() > 0)
                .extracting(Row::figure)
                .containsExactlyInAnyOrder("calls-8", "calls-8-cpu", "calls-8-p50", "calls-8-p99");
        assertThat(ProcessHandle.current().descendants()).isEmpty();
    }
}
