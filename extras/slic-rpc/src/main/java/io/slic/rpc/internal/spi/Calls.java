package io.slic.rpc.internal.spi;

import io.slic.internal.spi.Internals;
import io.slic.rpc.Caller;
import io.slic.rpc.Handler;
import io.slic.rpc.Request;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcConnection;
import io.slic.rpc.RpcOptions;
import io.slic.tcp.SlicServer;
import io.slic.tcp.internal.spi.SessionSource;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** What gRPC and the test kit need of RPC, and users do not. Any thread may call, and nothing blocks. */
public interface Calls {
    Calls INSTANCE = Internals.get(Calls.class, Request.class);

    /** From here on a graceful shutdown waits for the call, though its request is yet to be made. */
    StartedCall start(Caller caller, boolean failsFast);

    /** Returns null for a request that did not come from a connection. */
    @Nullable
    ServedCall served(Request request, Handler handler);

    /** As {@link io.slic.rpc.RpcServer#start}, which binds an address. */
    SlicServer serve(SlicServer.Builder transport, Handler handler, RpcOptions options) throws IOException;

    SessionSource<?> sessionsOf(RpcClient client);

    void interruptHandlers(RpcConnection connection);
}
