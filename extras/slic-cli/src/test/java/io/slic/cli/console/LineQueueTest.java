package io.slic.cli.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class LineQueueTest {
    private final List<String> written = new CopyOnWriteArrayList<>();

    @Test
    void anOutputThatIsNotReadBlocksNobodyAndLaterLearnsWhatItMissed() {
        var unblocked = new CompletableFuture<Boolean>();
        LineQueue queue = LineQueue.start("test", 4, (lines, dropped) -> {
            written.add(lines + " " + dropped);
            unblocked.join();
        });
        queue.add("a");
        await().until(() -> written.size() == 1);
        List.of("bb", "cc", "dd", "ee", "ff").forEach(queue::add);
        queue.flush(Deadline.after(Duration.ofMillis(1)));

        unblocked.complete(true);
        queue.flush(Deadline.never());
        queue.add("g");
        queue.flush(Deadline.never());
        assertThat(written).containsExactly("[a] 0", "[bb, cc] 3", "[g] 0");
    }

    @Test
    void linesThatAFullDiskRefusedAreCounted() {
        var full = new AtomicBoolean(true);
        LineQueue queue = LineQueue.start("test", 100, (lines, dropped) -> {
            if (full.get()) {
                throw new IOException("No space left on device");
            }
            written.add(lines + " " + dropped);
        });
        for (String line : List.of("a", "b")) {
            queue.add(line);
            queue.flush(Deadline.never());
        }
        full.set(false);
        queue.add("c");
        queue.flush(Deadline.never());
        assertThat(written).containsExactly("[c] 2");
    }
}
