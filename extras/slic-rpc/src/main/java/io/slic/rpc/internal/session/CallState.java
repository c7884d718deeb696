package io.slic.rpc.internal.session;

import io.slic.SlicConnection;
import org.jspecify.annotations.Nullable;

/** What a call that was started ahead of its request shares with each {@link Call} that interceptors make of it. */
public final class CallState {
    final CallGate.@Nullable Pass pass;
    final boolean failsFast;
    volatile @Nullable SlicConnection connection;
    volatile @Nullable String waitingFor;

    public CallState(CallGate.@Nullable Pass pass, boolean failsFast) {
        this.pass = pass;
        this.failsFast = failsFast;
    }

    public @Nullable SlicConnection connection() {
        return connection;
    }

    public @Nullable String waitingFor() {
        return waitingFor;
    }
}
