package io.slic.bench;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** One line of results.csv: a figure of one contender over some rounds. */
record Row(String figure, String contender, double median, double min, double max, String unit) {
    static final String HEADER = "workload,contender,median,min,max,unit";

    private static final Set<String> COSTS = Set.of(
            "bytes",
            "% of bytes",
            "x idle round trip",
            "us",
            "us/call",
            "threads",
            "round trips",
            "% of a core",
            "CPU seconds",
            "MB");

    /** Joins the rounds of one figure and contender. */
    static Row summarize(List<Row> rounds) {
        double[] values = rounds.stream().mapToDouble(Row::median).sorted().toArray();
        int count = values.length;
        double median = (values[(count - 1) / 2] + values[count / 2]) / 2;
        Row first = rounds.getFirst();
        return new Row(first.figure, first.contender, median, values[0], values[count - 1], first.unit);
    }

    static Row parse(String line) {
        String[] cells = line.split(",", -1);
        try {
            if (cells.length == 6) {
                return new Row(
                        cells[0],
                        cells[1],
                        Double.parseDouble(cells[2]),
                        Double.parseDouble(cells[3]),
                        Double.parseDouble(cells[4]),
                        cells[5]);
            }
            throw new IllegalArgumentException("a row of results needs six columns: " + line);
        } catch (NumberFormatException e) {
            throw new IllegalArgumentException("a row of results has a bad number: " + line, e);
        }
    }

    boolean lowerIsBetter() {
        return COSTS.contains(unit);
    }

    String toCsv() {
        return String.join(
                ",",
                figure,
                contender,
                round(median, 5).toPlainString(),
                round(min, 5).toPlainString(),
                round(max, 5).toPlainString(),
                unit);
    }

    /** Three digits, which is more than a rerun repeats. */
    static String format(double value) {
        BigDecimal rounded = round(value, 3);
        return String.format(Locale.ROOT, "%,." + Math.clamp(rounded.scale(), 0, 4) + "f", rounded);
    }

    private static BigDecimal round(double value, int digits) {
        return BigDecimal.valueOf(value).round(new MathContext(digits)).stripTrailingZeros();
    }
}
