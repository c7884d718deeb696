package io.slic.grpc.internal;

import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;

/** The module's threads and its log. */
final class GrpcRuntime {
    static final System.Logger LOG = System.getLogger("io.slic.grpc");

    private static final ThreadFactory VIRTUAL =
            Thread.ofVirtual().name("slic-grpc").factory();

    /** Gives each task a virtual thread. */
    static final Executor THREADS = task -> VIRTUAL.newThread(task).start();

    private GrpcRuntime() {}
}
