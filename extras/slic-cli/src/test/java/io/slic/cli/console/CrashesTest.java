package io.slic.cli.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.cli.Outcome;
import io.slic.cli.Printed;
import io.slic.cli.Program;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class CrashesTest {
    @RegisterExtension
    final Printed printed = new Printed();

    /** A program that would wait for ever for a thread that has died. */
    public static final class Deaf {
        private Deaf() {}

        public static void main(String[] args) throws InterruptedException {
            Crashes.exitOnUncaughtErrors();
            Thread.startVirtualThread(() -> {
                throw new OutOfMemoryError("made up");
            });
            new CountDownLatch(1).await();
        }
    }

    @Test
    void aLoopOutlivesAnErrorAndLogsItWithTheDate() throws InterruptedException {
        var turns = new AtomicInteger();
        Crashes.keepRunning("test", () -> {
                    if (turns.incrementAndGet() == 1) {
                        throw new OutOfMemoryError("made up");
                    }
                    return false;
                })
                .join();
        assertThat(turns).hasValue(2);
        assertThat(printed.err())
                .containsPattern("\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d:\\d\\d\\.\\d{3} going on after OutOfMemoryError");
    }

    @Test
    void anErrorThatEndsAThreadEndsTheProcess() throws Exception {
        try (Program program = Program.of(new ProcessBuilder(Program.java(Deaf.class, List.of())))) {
            Outcome outcome = program.finish();
            assertThat(outcome.err()).contains("exiting after OutOfMemoryError: made up");
            assertThat(outcome.status()).isEqualTo(1);
        }
    }
}
