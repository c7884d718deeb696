package io.slic.bench;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** Draws the results as SVG: a panel for each figure, on a white ground of its own so that it reads on any page. */
final class Chart {
    private static final int COLUMNS = 3;
    private static final int MARGIN = 20;
    private static final int TOP = 72;
    private static final int PANEL_WIDTH = 300;
    private static final int LABEL_WIDTH = 78;
    private static final int BAR_WIDTH = 128;
    private static final int LINE = 19;
    private static final String INK = "#1f2328";
    private static final String FAINT = "#59636e";

    private static final Pattern DETAIL = Pattern.compile(String.join(
            "|",
            ".*-(allocation|p50|fairness)",
            "idle-(cpu|threads.*)",
            "(calls|connections|grpc)(?!-poisson|-mix|.*-contended).*-p99",
            "grpc(?!-poisson).*-cpu|.*-contended-cpu",
            "grpc-poisson-\\d+|calls-paced"));

    private final StringBuilder svg = new StringBuilder();

    private Chart() {}

    /** Leaves out the last release, figures with nothing to compare, and the details that would crowd out the rest. */
    static String draw(Results results) {
        List<List<Row>> panels = results.byFigure().values().stream()
                .map(rows -> rows.stream()
                        .filter(row -> !row.contender().equals(Release.CONTENDER))
                        .toList())
                .filter(rows -> rows.size() > 1
                        && !DETAIL.matcher(rows.getFirst().figure()).matches())
                .toList();
        var chart = new Chart();
        chart.text(MARGIN, 30, 17, INK, true, "Slic beside its peers");
        chart.text(
                MARGIN,
                50,
                12,
                FAINT,
                false,
                "Medians, relative to the best of each workload: a longer bar is better. Thin lines span the rounds.");
        int y = TOP;
        for (int first = 0; first < panels.size(); first += COLUMNS) {
            int bars = 0;
            for (int column = 0; column < COLUMNS && first + column < panels.size(); column++) {
                List<Row> rows = panels.get(first + column);
                chart.panel(MARGIN + column * PANEL_WIDTH, y, rows);
                bars = Math.max(bars, rows.size());
            }
            y += (bars + 3) * LINE - 6;
        }
        return String.format(Locale.ROOT, """
                <svg xmlns="http://www.w3.org/2000/svg" width="%1$d" height="%2$d" viewBox="0 0 %1$d %2$d" \
                font-family="Helvetica, Arial, sans-serif" role="img">
                <title>Slic beside its peers, by workload</title>
                <rect width="%1$d" height="%2$d" rx="8" fill="#ffffff"/>
                %3$s</svg>
                """, MARGIN + COLUMNS * PANEL_WIDTH, y, chart.svg);
    }

    private void panel(int x, int top, List<Row> rows) {
        Row first = rows.getFirst();
        boolean cost = first.lowerIsBetter();
        text(x, top + 12, 13, INK, true, first.figure());
        text(x, top + 27, 11, FAINT, false, first.unit() + (cost ? ", lower is better" : ""));
        var medians = rows.stream().mapToDouble(Row::median).summaryStatistics();
        double best = cost ? medians.getMin() : medians.getMax();
        int y = top + 34;
        for (Row row : rows) {
            boolean ours = row.contender().startsWith("slic");
            double length = length(row.median(), best, cost);
            double one = length(row.min(), best, cost);
            double other = length(row.max(), best, cost);
            text(x, y + 11, 12, INK, ours, row.contender());
            box(x + LABEL_WIDTH, y, length, 14, ours ? "#2f81f7" : "#b6bec8");
            box(x + LABEL_WIDTH + Math.min(one, other), y + 6.5, Math.abs(one - other), 1, INK);
            text(x + LABEL_WIDTH + Math.max(one, other) + 5, y + 11, 12, INK, ours, Row.format(row.median()));
            y += LINE;
        }
    }

    /** A round far above the best median is cut off, so that it stays inside its panel. */
    private static double length(double value, double best, boolean cost) {
        double share = value == best ? 1 : cost ? best / value : value / best;
        return BAR_WIDTH * Math.clamp(share, 0, 1.15);
    }

    private void box(double x, double y, double width, double height, String colour) {
        svg.append(String.format(
                Locale.ROOT,
                "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\"/>\n",
                x,
                y,
                width,
                height,
                colour));
    }

    private void text(double x, int y, int size, String colour, boolean bold, String text) {
        svg.append(String.format(
                Locale.ROOT,
                "<text x=\"%.1f\" y=\"%d\" font-size=\"%d\" fill=\"%s\"%s>%s</text>\n",
                x,
                y,
                size,
                colour,
                bold ? " font-weight=\"bold\"" : "",
                text.replace("&", "&amp;").replace("<", "&lt;")));
    }
}
