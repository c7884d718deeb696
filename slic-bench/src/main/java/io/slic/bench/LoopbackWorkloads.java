package io.slic.bench;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Calls and bulk transfer at the full speed of loopback. */
final class LoopbackWorkloads {
    private LoopbackWorkloads() {}

    static List<Figure> calls(String name, Setup setup, int count, Timing timing) throws Exception {
        Contender contender = Contender.named(name, setup);
        Callers callers = Callers.start(contender.connect(contender.listen())::startCalls, count, null);
        timing.awaitWarm();
        double rate = timing.rate(callers::calls);
        callers.stop();
        return List.of(new Figure("", rate, "calls/s"));
    }

    static List<Figure> bulk(String name, Setup setup, int streams, Timing timing) throws Exception {
        Contender contender = Contender.named(name, setup);
        // The yardstick for many streams on one connection is one socket.
        int count = name.equals("socket") ? 1 : streams;
        Flows flows = Flows.start(contender.connect(contender.listen()), count, Request.UPLOAD);
        var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        timing.awaitWarm();

        long[] before = flows.receivedByEach();
        long allocatedBefore = threads.getTotalThreadAllocatedBytes();
        double rate = timing.rate(flows::received);
        long allocated = threads.getTotalThreadAllocatedBytes() - allocatedBefore;
        long[] after = flows.receivedByEach();
        flows.stop();

        var moved =
                IntStream.range(0, count).mapToLong(i -> after[i] - before[i]).summaryStatistics();
        var figures = new ArrayList<Figure>();
        figures.add(new Figure("", rate / 1e6, "MB/s"));
        if (count > 1) {
            figures.add(new Figure("-fairness", (double) moved.getMin() / moved.getMax(), "slowest/fastest"));
        }
        figures.add(new Figure("-allocation", 100.0 * allocated / moved.getSum(), "% of bytes"));
        return figures;
    }
}
