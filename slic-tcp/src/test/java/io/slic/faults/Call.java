package io.slic.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;

/** A blocking call on a virtual thread of its own. */
final class Call<T> {
    interface Action {
        void run() throws Exception;
    }

    private final FutureTask<T> task;
    private final Thread thread;

    private Call(Callable<T> body) {
        task = new FutureTask<>(body);
        thread = Thread.ofVirtual().name("test-call").start(task);
    }

    static <T> Call<T> supply(Callable<T> body) {
        return new Call<>(body);
    }

    static Call<Void> run(Action body) {
        return new Call<>(() -> {
            body.run();
            return null;
        });
    }

    static void joinAll(List<? extends Call<?>> calls) throws Exception {
        for (Call<?> call : calls) {
            call.get();
        }
    }

    /** Whether it waits for something other than a lock. */
    boolean isParked() {
        Object blocker = LockSupport.getBlocker(thread);
        return blocker instanceof Condition
                || (blocker != null && blocker.getClass().getSimpleName().equals("WaitList"));
    }

    boolean isDone() {
        return task.isDone();
    }

    Call<T> parked() {
        FaultTest.eventually(() -> isParked() || isDone());
        assertThat(isDone()).as("the call ended instead of blocking: %s", task).isFalse();
        return this;
    }

    void interrupt() {
        thread.interrupt();
    }

    T get() throws InterruptedException, ExecutionException {
        return task.get();
    }

    /** Waits for the call, and gives what it threw, or null. */
    Throwable thrown() throws InterruptedException {
        try {
            task.get();
            return null;
        } catch (ExecutionException e) {
            return e.getCause();
        }
    }
}
