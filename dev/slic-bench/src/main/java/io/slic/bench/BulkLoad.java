package io.slic.bench;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Uploads at the full speed of loopback, with both ends in this JVM. */
record BulkLoad(Contender.Client client, int streams) implements Load {
    static Load of(Stage stage, int streams) throws Exception {
        // The yardstick for many streams on one connection is one socket.
        return new BulkLoad(
                stage.contender().connect(stage.serveHere()), stage.name().equals("socket") ? 1 : streams);
    }

    @Override
    public List<Figure> measure(Duration time) throws InterruptedException {
        var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        Flows flows = Flows.start(client, streams, Request.UPLOAD);
        Thread.sleep(SETTLE);
        long[] before = flows.receivedByEach();
        long allocatedBefore = threads.getTotalThreadAllocatedBytes();
        double rate = Load.rate(flows::received, time);
        long allocated = threads.getTotalThreadAllocatedBytes() - allocatedBefore;
        long[] after = flows.receivedByEach();
        flows.stop();

        var moved =
                IntStream.range(0, streams).mapToLong(i -> after[i] - before[i]).summaryStatistics();
        var figures = new ArrayList<Figure>();
        figures.add(new Figure("", rate / 1e6, "MB/s"));
        if (streams > 1) {
            figures.add(new Figure("-fairness", (double) moved.getMin() / moved.getMax(), "slowest/fastest"));
        }
        figures.add(new Figure("-allocation", 100.0 * allocated / moved.getSum(), "% of bytes"));
        return figures;
    }
}
