package io.slic.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The rows of results.csv, in the order of the workloads and their contenders. */
record Results(List<Row> rows) {
    static Results read(Path file) throws IOException {
        if (!Files.exists(file)) {
            return new Results(List.of());
        }
        return new Results(
                Files.readAllLines(file).stream().skip(1).map(Row::parse).toList());
    }

    void write(Path file) throws IOException {
        Files.write(
                file,
                Stream.concat(Stream.of(Row.HEADER), rows.stream().map(Row::toCsv))
                        .toList());
    }

    /** Replaces what these contenders had for this workload, and keeps the rest. */
    Results replace(Workload workload, List<String> contenders, List<Row> fresh) {
        Stream<Row> kept = rows.stream()
                .filter(row -> Contender.NAMES.contains(row.contender()))
                .filter(row -> Workload.giving(row.figure())
                        .filter(owner -> owner != workload || !contenders.contains(row.contender()))
                        .isPresent());
        return new Results(Stream.concat(kept, fresh.stream())
                .sorted(Comparator.comparing(Results::workload)
                        .thenComparing(Row::figure)
                        .thenComparingInt(row -> Contender.NAMES.indexOf(row.contender())))
                .toList());
    }

    private static Workload workload(Row row) {
        return Workload.giving(row.figure()).orElseThrow();
    }

    Optional<Row> find(String figure, String contender) {
        return rows.stream()
                .filter(row -> row.figure().equals(figure) && row.contender().equals(contender))
                .findFirst();
    }

    Map<String, List<Row>> byFigure() {
        return rows.stream().collect(Collectors.groupingBy(Row::figure, LinkedHashMap::new, Collectors.toList()));
    }
}
