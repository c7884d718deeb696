package io.slic.rpc.internal.session;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Counts the calls that were started before a shutdown, which waits for them. Any thread may use it. */
public final class CallGate {
    private final AtomicInteger inside = new AtomicInteger();
    private final CompletableFuture<Boolean> drained = new CompletableFuture<>();
    private volatile boolean closed;

    /** Returns null once the gate is closed. */
    public @Nullable Pass enter() {
        inside.incrementAndGet();
        var pass = new Pass();
        if (closed) {
            pass.leave();
            return null;
        }
        return pass;
    }

    /** The future is completed when every call has left. */
    CompletableFuture<Boolean> close() {
        closed = true;
        if (inside.get() == 0) {
            drained.complete(true);
        }
        return drained;
    }

    /** One call's place. */
    public final class Pass {
        private final AtomicBoolean held = new AtomicBoolean(true);

        boolean isFor(CallGate gate) {
            return gate.equals(CallGate.this) && held.get();
        }

        /** A second call does nothing. */
        public void leave() {
            if (held.getAndSet(false) && inside.decrementAndGet() == 0 && closed) {
                drained.complete(true);
            }
        }
    }
}
