package io.slic.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class ContestTest {
    @Test
    void givesEachFigureFromTwoProcessesAndLeavesNeitherRunning() throws Exception {
        var contest = new Contest(Duration.ofMillis(1), Duration.ZERO, Duration.ofMillis(500), false);
        List<Row> rows = contest.run(Workload.CALLS_8, List.of("slic"), 2);
        contest.end();
        assertThat(contest.failures()).isEmpty();
        assertThat(rows)
                .allMatch(row -> row.min() > 0)
                .extracting(Row::figure)
                .containsExactlyInAnyOrder("calls-8", "calls-8-cpu", "calls-8-p50", "calls-8-p99");
        assertThat(ProcessHandle.current().descendants()).isEmpty();
    }

    @Test
    void keepsTheJvmsOfOneGrpcWorkloadForTheNext() throws Exception {
        var contest = new Contest(Duration.ofMillis(1), Duration.ZERO, Duration.ofMillis(500), false);
        contest.run(Workload.GRPC_UNARY_FUTURES, List.of("slic"), 1);
        List<ProcessHandle> jvms = ProcessHandle.current().descendants().toList();
        List<Row> rows = contest.run(Workload.GRPC_FAR_REQUEST, List.of("slic"), 1);
        assertThat(jvms).hasSize(2).allMatch(ProcessHandle::isAlive);
        contest.end();
        assertThat(contest.failures()).isEmpty();
        assertThat(new Results(rows).find("grpc-far-request-first", "slic"))
                .hasValueSatisfying(row -> assertThat(row.median()).isGreaterThanOrEqualTo(1));
        assertThat(ProcessHandle.current().descendants()).isEmpty();
    }
}
