package io.slic.socket;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.awaitility.core.ConditionFactory;

/** A call on another thread. */
record Call<T>(Thread thread, FutureTask<T> task) {
    interface Action {
        void run() throws Exception;
    }

    static <T> Call<T> on(Thread.Builder threads, Callable<T> body) {
        var task = new FutureTask<>(body);
        return new Call<>(threads.start(task), task);
    }

    static <T> Call<T> of(Callable<T> body) {
        return on(Thread.ofVirtual(), body);
    }

    static Call<Boolean> run(Action body) {
        return of(() -> {
            body.run();
            return true;
        });
    }

    static ConditionFactory soon() {
        return await().pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(2));
    }

    /** Waits until the call is parked, or is in one of the JDK's system calls. */
    Call<T> blocked() {
        soon().until(() -> task.isDone() || isWaiting());
        if (task.isDone()) {
            throw new AssertionError("the call did not block: " + task);
        }
        return this;
    }

    T result() throws Exception {
        try {
            return task.get();
        } catch (ExecutionException failed) {
            throw failed.getCause() instanceof Exception cause ? cause : failed;
        }
    }

    private boolean isWaiting() {
        return thread.getState() == Thread.State.WAITING
                || thread.getState() == Thread.State.TIMED_WAITING
                || Arrays.stream(thread.getStackTrace())
                        .limit(1)
                        .anyMatch(top ->
                                top.isNativeMethod() && top.getClassName().startsWith("sun.nio.ch."));
    }
}
