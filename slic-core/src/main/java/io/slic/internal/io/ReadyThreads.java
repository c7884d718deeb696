package io.slic.internal.io;

/** The threads that wait to run after the current one. Neither method blocks. */
public interface ReadyThreads {
    /** A virtual thread sees those that wait for a carrier, and a platform thread sees none. */
    ReadyThreads VIRTUAL = new ReadyThreads() {
        @Override
        public boolean exist() {
            return Thread.currentThread().isVirtual() && CarrierPool.hasReadyThreads();
        }

        @Override
        public void runBehind(Runnable task) {
            CarrierPool.tryToQueue(task);
        }
    };

    boolean exist();

    /** Follows a yes from {@link #exist}. The task may run late, or never. */
    void runBehind(Runnable task);
}
