package io.slic.tcp.internal.client;

import io.slic.SlicConnection;
import io.slic.internal.spi.ConnectionWatch;
import io.slic.internal.support.BlockingPool;
import io.slic.tcp.ConnectionHook;
import io.slic.tcp.internal.spi.PlainSession;
import io.slic.tcp.internal.spi.Session;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Makes a session of a client's new connection. */
public interface Preparation<S extends Session> {
    BlockingPool HOOKS = new BlockingPool("slic-prepare", 4096);

    /** Does not block. Cancelling the future interrupts the work. */
    CompletableFuture<S> start(SlicConnection connection);

    /** Also tells the test kit that each connection belongs to a client that is made now. */
    default Preparation<S> owned() {
        Consumer<SlicConnection> owner = ConnectionWatch.newOwner();
        return connection -> {
            owner.accept(connection);
            return start(connection);
        };
    }

    static Preparation<PlainSession> plain(@Nullable ConnectionHook hook) {
        return hook == null
                ? connection -> CompletableFuture.completedFuture(PlainSession.of(connection))
                : onAThread(hook, PlainSession::of);
    }

    /** The hook and the opener get the context class loader of the thread that calls this. */
    static <S extends Session> Preparation<S> onAThread(@Nullable ConnectionHook hook, Session.Opener<S> opener) {
        ClassLoader context = Thread.currentThread().getContextClassLoader();
        return connection -> HOOKS.submit(() -> {
            Thread.currentThread().setContextClassLoader(context);
            if (hook != null) {
                hook.onConnection(connection);
            }
            return opener.open(connection);
        });
    }
}
