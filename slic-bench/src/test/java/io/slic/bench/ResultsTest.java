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
    void judgesRatiosAndCosts() {
        var results = new Results(List.of(
                row("bulk-1", "slic", 90),
                row("bulk-1", "socket", 100),
                row("bulk-1-direct", "slic", 90),
                row("bulk-1-direct", "netty", 95),
                new Row("bulk-1-allocation", "slic", 2, 2, 2, "% of bytes")));
        assertThat(Target.ALL.stream().flatMap(target -> target.judge(results).stream()))
                .map(line -> line.replaceAll(" +", " "))
                .containsExactly(
                        "bulk-1 slic 0.9 x socket at least 0.85 met",
                        "bulk-1-allocation slic 2 % of bytes at most 1 MISSED",
                        "bulk-1-direct slic 0.947 x netty at least 1 MISSED");
    }
}
