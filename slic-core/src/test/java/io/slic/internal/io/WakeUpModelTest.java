package io.slic.internal.io;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.internal.support.BargingLock;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jetbrains.lincheck.Lincheck;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Lincheck explores the interleavings of the threads that share a {@link Turn} or a {@link BargingLock}. */
@Tag("stress")
@Timeout(value = 10, unit = TimeUnit.MINUTES)
class WakeUpModelTest {
    private static final int INTERLEAVINGS = 2_000;

    @Test
    void whatIsWrittenIsSentWhoeverHasTheTurn() {
        Lincheck.runConcurrentTest(INTERLEAVINGS, () -> {
            var socket = new Model(true);
            together(socket::write, socket::writeAndSend, socket::select);
            socket.checkAllSent();
        });
    }

    @Test
    void whatIsWrittenIsSentWhileTheSelectorTakesOverFromAPump() {
        Lincheck.runConcurrentTest(INTERLEAVINGS, () -> {
            var socket = new Model(true);
            socket.turn.attend();
            together(
                    () -> {
                        socket.write();
                        socket.write();
                    },
                    socket::step,
                    socket::select);
            socket.checkAllSent();
        });
    }

    /** Shows that the exploration can find a lost wake-up. */
    @Test
    void aHolderThatIgnoresTheAnswerOfLeavingIsCaught() {
        assertThatThrownBy(() -> Lincheck.runConcurrentTest(INTERLEAVINGS, () -> {
                    var socket = new Model(false);
                    together(socket::write, socket::writeAndSend, socket::select);
                    socket.checkAllSent();
                }))
                .hasMessageContaining("unsent");
    }

    @Test
    void theLockExcludesAndLeavesNobodyParked() {
        Lincheck.runConcurrentTest(INTERLEAVINGS / 4, () -> {
            var lock = new BargingLock(1);
            int[] count = {0};
            Runnable increment = () -> {
                lock.lock();
                count[0]++;
                lock.unlock();
            };
            together(increment, increment, increment);
            check(count[0] == 3, "two threads held the lock");
        });
    }

    private static void together(Runnable... jobs) {
        List<Thread> threads = new ArrayList<>();
        for (Runnable job : jobs) {
            threads.add(new Thread(job));
        }
        threads.forEach(Thread::start);
        try {
            for (Thread thread : threads) {
                thread.join();
            }
        } catch (InterruptedException interrupt) {
            throw new AssertionError(interrupt);
        }
    }

    private static void check(boolean condition, String otherwise) {
        if (!condition) {
            throw new AssertionError(otherwise);
        }
    }

    /** The calls that {@link SocketDriver} makes, with a count for the engine and a flag for the selector's queue. */
    private static final class Model {
        final Turn turn = new Turn();
        final AtomicInteger queued = new AtomicInteger();
        final AtomicInteger holders = new AtomicInteger();
        final AtomicBoolean summoned = new AtomicBoolean();
        final AtomicBoolean shared = new AtomicBoolean();
        final boolean obedient;

        Model(boolean obedient) {
            this.obedient = obedient;
        }

        void write() {
            queued.incrementAndGet();
            summonIf(turn.want());
        }

        void writeAndSend() {
            queued.incrementAndGet();
            if (turn.tryTake()) {
                turn.answerWant();
                sendOne();
            } else {
                summonIf(turn.want());
            }
        }

        void step() {
            if (!turn.tryTake()) {
                return;
            }
            if (turn.answerWant()) {
                sendOne();
            } else {
                summonIf(turn.leave(false));
            }
        }

        void select() {
            summoned.set(false);
            turn.attend();
            step();
            summonIf(turn.stopAttending());
        }

        void checkAllSent() {
            while (summoned.get()) {
                select();
            }
            check(queued.get() == 0, "a write is unsent, and nobody will look");
            check(!shared.get(), "two threads had the turn");
        }

        private void sendOne() {
            if (holders.incrementAndGet() > 1) {
                shared.set(true);
            }
            boolean more = queued.get() > 0 && queued.decrementAndGet() > 0;
            holders.decrementAndGet();
            summonIf(turn.leave(more) && obedient);
        }

        private void summonIf(boolean needed) {
            if (needed) {
                summoned.set(true);
            }
        }
    }
}
