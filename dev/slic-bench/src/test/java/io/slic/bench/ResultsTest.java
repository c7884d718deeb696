package io.slic.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ResultsTest {
    private static Row row(String figure, String contender, double value) {
        return new Row(figure, contender, value, value, value, "MB/s");
    }

    @Test
    void aRunReplacesOnlyItsOwnRows() {
        var before = new Results(List.of(
                row("bulk-1", "slic", 1),
                row("bulk-1", "netty", 2),
                row("bulk-1-allocation", "slic", 3),
                row("bulk-16", "slic", 4),
                row("bulk-1-tls", "slic", 5)));
        Results after = before.replace(Workload.BULK_1, List.of("slic"), List.of(row("bulk-1", "slic", 9)));
        assertThat(after.rows()).extracting(Row::median).containsExactly(9.0, 2.0, 4.0, 5.0);
    }

    @Test
    void writesTheMedianAndRangeOfTheRounds(@TempDir Path folder) throws IOException {
        Row summary = Row.summarize(
                List.of(row("bulk-1", "slic", 3000), row("bulk-1", "slic", 0.5), row("bulk-1", "slic", 2100)));
        Path file = folder.resolve("results.csv");
        new Results(List.of(summary)).write(file);
        assertThat(Files.readAllLines(file))
                .containsExactly("workload,contender,median,min,max,unit", "bulk-1,slic,2100,0.5,3000,MB/s");
        assertThat(Results.read(file).rows()).containsExactly(summary);
    }

    @Test
    void judgesAgainstTheBestPeerOnceAllHaveRun() {
        var results = new Results(List.of(
                row("grpc-8k", "slic", 210),
                row("grpc-8k", "grpc", 70),
                row("grpc-8k", "grpc-virtual", 100),
                row("grpc-2m", "slic", 200),
                row("grpc-2m", "grpc", 100),
                new Row("grpc-poisson-2000-p99", "slic", 90, 90, 90, "us"),
                new Row("grpc-poisson-2000-p99", "grpc", 100, 100, 100, "us"),
                new Row("grpc-poisson-2000-p99", "grpc-virtual", 300, 300, 300, "us"),
                new Row("grpc-far-reply-first", "slic", 2, 2, 2, "round trips")));
        assertThat(Target.ALL.stream().flatMap(target -> target.judge(results).stream()))
                .map(line -> line.replaceAll(" +", " "))
                .containsExactly(
                        "grpc-poisson-2000-p99 0.9 x grpc at most 1 met",
                        "grpc-8k 2.1 x grpc-virtual at least 2.2 MISSED",
                        "grpc-far-reply-first 2 round trips at most 1.5 MISSED");
    }

    @Test
    void everyTargetComparesContendersOfItsWorkload() {
        assertThat(Workload.values())
                .allSatisfy(workload -> assertThat(Target.contenders(workload)).isSubsetOf(workload.contenders()));
    }

    @Test
    void theChartLeavesOutTheLastRelease() {
        var results = new Results(List.of(
                row("grpc-8k", "slic", 3), row("grpc-8k", Release.CONTENDER, 2), row("grpc-8k", "grpc-virtual", 1)));
        assertThat(Chart.draw(results)).contains("grpc-8k", "grpc-virtual").doesNotContain(Release.CONTENDER);
    }
}
