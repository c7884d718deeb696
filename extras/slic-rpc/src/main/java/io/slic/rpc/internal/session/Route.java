package io.slic.rpc.internal.session;

import io.slic.internal.support.Deadline;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One connection, or a client's choice of them. Any thread may use it. */
public interface Route {
    CallGate gate();

    /** Why a call that finds the gate closed fails. */
    IOException closed();

    /** Gives a session that takes calls now, if there is one, and never blocks. */
    @Nullable
    RpcSession pick();

    /** Blocks for the session that the call would use. */
    RpcSession connect(Deadline deadline, boolean failsFast) throws IOException;

    /** Makes the call, or goes on with it. Returns null where {@link Call#poll} says so. */
    Call.@Nullable Reply proceed(Call call) throws IOException;
}
