package io.slic.internal.support;

import static java.util.Objects.requireNonNull;

/** Makes threads that serve every application in the process, and so keep nothing of the one that caused them. */
public final class SharedThreads {
    private SharedThreads() {}

    /** An unstarted daemon thread. */
    public static Thread platform(String name, Runnable job) {
        return detached(Thread.ofPlatform().daemon().group(rootGroup()), name, job);
    }

    /** The group that is no application's, so that none interrupts or waits for its threads. */
    public static ThreadGroup rootGroup() {
        ThreadGroup group = requireNonNull(Thread.currentThread().getThreadGroup());
        while (group.getParent() != null) {
            group = group.getParent();
        }
        return group;
    }

    public static void startPlatformIfPossible(String name, Runnable job) {
        try {
            platform(name, job).start();
        } catch (OutOfMemoryError noMoreThreads) {
            virtual(name, job).start();
        }
    }

    /** An unstarted virtual thread. */
    public static Thread virtual(String name, Runnable job) {
        return detached(Thread.ofVirtual(), name, job);
    }

    private static Thread detached(Thread.Builder builder, String name, Runnable job) {
        Thread thread = builder.name(name).inheritInheritableThreadLocals(false).unstarted(job);
        thread.setContextClassLoader(SharedThreads.class.getClassLoader());
        return thread;
    }
}
