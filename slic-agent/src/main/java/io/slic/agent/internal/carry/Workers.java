package io.slic.agent.internal.carry;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.slic.internal.driver.SharedThreads;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;

/**
 * The agent's threads. They are platform threads, because a program's virtual threads may pin every carrier while they
 * wait for the very bytes that these move.
 */
final class Workers {
    private static final int IDLE_SECONDS = 5;
    private static final Executor POOL = new ThreadPoolExecutor(
            0, Integer.MAX_VALUE, IDLE_SECONDS, SECONDS, new SynchronousQueue<>(), Workers::newThread);

    private Workers() {}

    static void start(Runnable task) {
        POOL.execute(task);
    }

    /** It takes nothing from the program's thread: a server may want to unload that one's classes, or end its group. */
    private static Thread newThread(Runnable task) {
        return Thread.ofPlatform()
                .group(SharedThreads.rootGroup())
                .name("slic-agent")
                .daemon()
                .inheritInheritableThreadLocals(false)
                .unstarted(task);
    }
}
