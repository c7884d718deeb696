package io.slic.tcp.internal.transport;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.slic.internal.driver.SharedThreads;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.ThreadPoolExecutor;

/** Platform threads for TLS handshakes, which end soon after the last one. */
public final class TlsWorkers {
    /** More than there are cores, since a trust manager may wait for a file or for the network. */
    private static final int COUNT = 4 * Runtime.getRuntime().availableProcessors();

    private static final ThreadPoolExecutor POOL = new ThreadPoolExecutor(
            COUNT,
            COUNT,
            50,
            MILLISECONDS,
            new LinkedTransferQueue<>(),
            job -> SharedThreads.platform("slic-tls", job));

    static {
        POOL.allowCoreThreadTimeOut(true);
    }

    private TlsWorkers() {}

    /** Whether more work waits than the workers can begin at once. */
    public static boolean areBehind() {
        return POOL.getQueue().size() > COUNT;
    }

    static void execute(Runnable work) {
        POOL.execute(work);
    }
}
