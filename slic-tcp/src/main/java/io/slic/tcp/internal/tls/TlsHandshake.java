package io.slic.tcp.internal.tls;

import io.slic.internal.loop.SelectorTask;
import io.slic.internal.spi.Link;
import io.slic.internal.support.BlockingPool;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.DeferredLogger;
import io.slic.internal.support.Quietly;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.net.ProtocolException;
import java.net.SocketTimeoutException;
import java.nio.channels.SelectableChannel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** One TLS handshake. A selector does its waiting, and a worker its computing, which would hold up other connections. */
public final class TlsHandshake extends SelectorTask {
    private static final Logger LOG = new DeferredLogger("io.slic.tcp.tls");
    private static final String NO_CERTIFICATE = "Empty client certificate chain";
    private static final int WORK_DUE = -1;
    private static final int WORKING = -2;
    private static final int DONE = 0;

    /** More than there are cores, since a trust manager may wait for a file or for the network. */
    private static final int WORKER_COUNT = 4 * Runtime.getRuntime().availableProcessors();

    private static final BlockingPool WORKERS = new BlockingPool("slic-tls", WORKER_COUNT);

    /** Judges the peer once more, after a handshake that may have resumed a session. */
    public interface Check {
        void judge(SSLSession session) throws SSLException;
    }

    private final Link below;
    private final SelectableChannel channel;
    private final Supplier<SSLEngine> engines;
    private final Check check;
    private final Duration timeout;
    private final Deadline deadline;
    private final CompletableFuture<Link> result = new CompletableFuture<>();
    private volatile @Nullable TlsLink link;
    private volatile @Nullable Throwable failure;

    /** One of the constants, or the operation that the worker found it must wait for. */
    private volatile int next = WORK_DUE;

    private TlsHandshake(Link below, Supplier<SSLEngine> engines, Check check, Duration timeout) {
        this.below = below;
        this.channel = below.channel().orElseThrow();
        this.engines = engines;
        this.check = check;
        this.timeout = timeout;
        this.deadline = Deadline.after(timeout);
    }

    /** Whether more work waits than the workers can begin at once. */
    public static boolean areWorkersBehind() {
        return WORKERS.backlog() > WORKER_COUNT;
    }

    /** The future completes on a selector's thread. When it fails or is cancelled, the link is closed. */
    public static CompletableFuture<Link> begin(Link below, Supplier<SSLEngine> engines, Check check, Duration timeout)
            throws ProtocolException {
        if (below.channel().isEmpty()) {
            throw new ProtocolException("TLS needs a transport that SlicTcp.wrap made of a channel");
        }
        var handshake = new TlsHandshake(below, engines, check, timeout);
        below.onChange(handshake::summon);
        handshake.start();
        var unused = handshake.result.whenComplete((link, cancelled) -> handshake.summon());
        return handshake.result;
    }

    @Override
    protected void run(boolean readable) throws IOException {
        if (failure == null && next != DONE && deadline.hasPassed()) {
            failure = new SocketTimeoutException("the TLS handshake took longer than " + timeout.toMillis() + " ms");
        }
        int step = next;
        if (failure != null || result.isDone()) {
            Quietly.close(below);
            retire();
            return;
        }
        if (step == DONE) {
            retire();
            return;
        }
        runAfter(deadline.nanosLeft());
        if (step == WORK_DUE) {
            next = WORKING;
            watch(channel, 0);
            WORKERS.execute(this::work);
        } else if (step != WORKING) {
            next = WORK_DUE;
            watch(channel, below.interest(step));
        }
    }

    @Override
    protected void onFailure(Throwable thrown) {
        failure = thrown;
    }

    @Override
    protected void onRetired() {
        Throwable thrown = failure;
        TlsLink ready = link;
        if (thrown != null) {
            result.completeExceptionally(thrown);
        } else if (ready == null || !result.complete(ready)) {
            Quietly.close(below);
        }
    }

    private void work() {
        try {
            TlsLink current = link != null ? link : new TlsLink(below, engines.get());
            link = current;
            int awaited = current.shakeHands();
            if (awaited == DONE) {
                check.judge(current.sslSession().orElseThrow());
            }
            next = awaited;
        } catch (IOException | RuntimeException | Error thrown) {
            if (failure == null) {
                failure = thrown;
            }
            // No trust manager sees such a client, and the JDK has no type for it.
            if (thrown instanceof SSLException
                    && String.valueOf(thrown.getMessage()).contains(NO_CERTIFICATE)) {
                LOG.log(Level.INFO, "refused a client: it sent no certificate");
            }
        }
        summon();
    }
}
