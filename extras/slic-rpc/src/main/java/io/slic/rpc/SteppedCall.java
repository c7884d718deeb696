package io.slic.rpc;

import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.internal.support.Deadline;
import io.slic.rpc.internal.session.Call;
import io.slic.rpc.internal.session.CallGate;
import io.slic.rpc.internal.session.CallState;
import io.slic.rpc.internal.session.CallWaits;
import io.slic.rpc.internal.session.Route;
import io.slic.rpc.internal.spi.StartedCall;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** A started call on any kind of caller. Behind an interceptor its one poll blocks as a plain call does. */
final class SteppedCall implements StartedCall {
    private final Caller caller;
    private final boolean failsFast;
    private final @Nullable Route route;
    private final CallGate.@Nullable Pass pass;
    private final CallState state;
    private @Nullable Request request;
    private @Nullable Call call;

    SteppedCall(Caller caller, boolean failsFast) {
        this.caller = caller;
        this.failsFast = failsFast;
        this.route = routeOf(caller);
        this.pass = route == null ? null : route.gate().enter();
        this.state = new CallState(pass, failsFast);
    }

    @Override
    public boolean isDirect() {
        return caller instanceof RpcClient || caller instanceof RpcConnection;
    }

    @Override
    public @Nullable SlicConnection awaitConnection(@Nullable Duration timeout, CompletionStage<?> cancellation)
            throws IOException {
        Deadline deadline = timeout == null ? Deadline.never() : Deadline.after(timeout);
        return route == null
                ? null
                : CallWaits.connect(route, deadline, failsFast, cancellation).connection();
    }

    @Override
    public void begin(Request given, Runnable action) {
        if (isDirect()) {
            call = Invocation.prepare(given.asPartOf(state), requireNonNull(route));
            call.begin(action);
        } else {
            request = given.asPartOf(state);
            action.run();
        }
    }

    @Override
    public @Nullable Response poll(Runnable action) throws IOException {
        return call != null ? Invocation.poll(call, action) : caller.call(requireNonNull(request));
    }

    @Override
    public @Nullable SlicConnection connection() {
        return state.connection();
    }

    @Override
    public @Nullable String waitingFor() {
        return state.waitingFor();
    }

    @Override
    public void end() {
        request = null;
        call = null;
        if (pass != null) {
            pass.leave();
        }
    }

    private static @Nullable Route routeOf(Caller caller) {
        return switch (caller) {
            case RpcClient client -> client.retries;
            case RpcConnection connection -> connection.session;
            case Intercepted intercepted -> routeOf(intercepted.inner());
            default -> null;
        };
    }
}
