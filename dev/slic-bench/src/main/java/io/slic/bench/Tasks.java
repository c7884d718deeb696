package io.slic.bench;

import java.util.concurrent.ThreadFactory;

/** The background work of a trial. A failure anywhere ends the JVM, so that no figure comes from a broken run. */
final class Tasks {
    static final String THREAD_NAME = "bench-task";

    private static final ThreadFactory THREADS =
            Thread.ofVirtual().name(THREAD_NAME).factory();
    private static volatile boolean finished;

    private Tasks() {}

    interface Task {
        void run() throws Exception;
    }

    /** Runs the task on a new virtual thread. */
    static Thread start(Task task) {
        return start(THREADS, task);
    }

    /** For a task that keeps time, and so must not queue for a carrier behind the contender's threads. */
    static Thread startOnPlatformThread(Task task) {
        return start(Thread.ofPlatform().name(THREAD_NAME).factory(), task);
    }

    private static Thread start(ThreadFactory threads, Task task) {
        Thread thread = threads.newThread(() -> {
            try {
                task.run();
            } catch (Exception | Error e) {
                fail(e);
            }
        });
        thread.start();
        return thread;
    }

    static void fail(Throwable cause) {
        if (!finished) {
            finished = true;
            cause.printStackTrace();
            System.exit(1);
        }
    }

    /** Says that the figures are taken and checked. From now on connections may break. */
    static void finish() {
        finished = true;
    }

    static void check(boolean condition, String otherwise) {
        if (!condition) {
            throw new IllegalStateException(otherwise);
        }
    }
}
