package io.slic;

/** Cooperation with the scheduler of virtual threads, which never takes a carrier away by itself. */
final class Carrier {
    private Carrier() {}

    @SuppressWarnings("ThreadPriorityCheck") // On a virtual thread, a yield has a defined effect.
    static void yieldIfVirtual() {
        if (Thread.currentThread().isVirtual()) {
            Thread.yield();
        }
    }
}
