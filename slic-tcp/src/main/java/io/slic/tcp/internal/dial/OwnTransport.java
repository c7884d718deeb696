package io.slic.tcp.internal.dial;

import io.slic.DuplexConnection;
import io.slic.DuplexConnector;
import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.support.BlockingPool;
import io.slic.internal.support.Quietly;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/** The address of a server that the application's own connector reaches. */
public final class OwnTransport extends SocketAddress {
    private static final long serialVersionUID = 1;
    private static final BlockingPool CONNECTS = new BlockingPool("slic-connect", 512);

    private final transient DuplexConnector connector;

    public OwnTransport(DuplexConnector connector) {
        this.connector = connector;
    }

    /** A transport that comes after the future has failed or been cancelled is closed. */
    CompletableFuture<DuplexConnection> connect(Duration timeout) {
        var result = new CompletableFuture<DuplexConnection>();
        CompletableFuture<Boolean> work = CONNECTS.submit(() -> {
            DuplexConnection transport = Objects.requireNonNull(connector.connect(), "the connector gave null");
            if (!result.complete(transport)) {
                Quietly.close(transport);
            }
            return true;
        });
        var unused = work.exceptionally(result::completeExceptionally);
        LoopExecutor.Timer timer = LoopExecutor.SHARED.schedule(
                timeout,
                () -> result.completeExceptionally(
                        new SocketTimeoutException("the connector took longer than " + timeout.toMillis() + " ms")));
        var unusedToo = result.whenComplete((transport, failure) -> {
            timer.cancel();
            if (failure != null) {
                work.cancel(true);
            }
        });
        return result;
    }

    @Override
    public String toString() {
        return "the application's transport";
    }
}
