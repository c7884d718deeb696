package io.slic.rpc;

import io.slic.rpc.internal.session.CallWaits;
import java.io.IOException;

/** A caller behind an interceptor. */
record Intercepted(Caller inner, Handler chain) implements Caller {
    @Override
    public Response call(Request request) throws IOException {
        try {
            return chain.handle(request);
        } catch (Exception failure) {
            throw CallWaits.asIoException(failure);
        }
    }
}
