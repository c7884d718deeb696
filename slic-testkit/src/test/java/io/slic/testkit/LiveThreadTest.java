package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class LiveThreadTest {
    /** A thread dump in the same place crashes JDK 25.0.3. */
    @Test
    void aThreadIsSeenWhileOthersStartAndEnd() throws Exception {
        var stop = new AtomicBoolean();
        var started = new CountDownLatch(1);
        try (ExecutorService threads = Executors.newThreadPerTaskExecutor(
                Thread.ofVirtual().name("parent").factory())) {
            Future<?> parent = threads.submit(() -> {
                started.countDown();
                while (!stop.get()) {
                    for (Thread child : Stream.generate(() -> Thread.startVirtualThread(Thread::yield))
                            .limit(8)
                            .toList()) {
                        child.join();
                    }
                }
                return null;
            });
            try {
                started.await();
                for (int i = 0; i < 2_000; i++) {
                    assertThat(LiveThread.all())
                            .filteredOn(thread -> thread.name().equals("parent"))
                            .singleElement()
                            .satisfies(
                                    thread -> assertThat(thread.stack().get()).contains("\"parent\" virtual"));
                }
            } finally {
                stop.set(true);
            }
            parent.get();
        }
    }

    @Test
    void aDumpGivesEachThreadWithItsStack() {
        String dump = """
                4711
                25.0.3+9-LTS

                #900001 "worker" virtual WAITING
                    at Worker.run(Worker.java:1)

                #900002 ""
                    at Other.run(Other.java:2)

                """;
        assertThat(ThreadDump.parse(dump))
                .extracting(
                        LiveThread::id,
                        LiveThread::name,
                        thread ->
                                thread.stack().get().lines().toList().getLast().strip())
                .containsExactly(
                        tuple(900001L, "worker", "at Worker.run(Worker.java:1)"),
                        tuple(900002L, "", "at Other.run(Other.java:2)"));
    }
}
