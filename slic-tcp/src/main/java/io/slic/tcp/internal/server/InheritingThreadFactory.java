package io.slic.tcp.internal.server;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * One virtual thread that is made before its job is known. It has the inheritable thread-locals and the context class
 * loader of its maker, so a shared thread can start it for the application without ever holding those itself.
 */
public final class InheritingThreadFactory implements ThreadFactory {
    private volatile @Nullable Runnable job;
    private final Thread thread =
            Thread.ofVirtual().unstarted(() -> requireNonNull(job).run());

    /** May be called once. */
    @Override
    public Thread newThread(Runnable job) {
        this.job = job;
        return thread;
    }
}
