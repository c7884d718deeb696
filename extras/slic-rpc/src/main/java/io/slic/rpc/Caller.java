package io.slic.rpc;

import java.io.IOException;

/** Makes calls, as {@link RpcClient} and {@link RpcConnection} do. Any number of threads may call at once. */
@FunctionalInterface
public interface Caller {
    /**
     * Sends a request and blocks for the header of its response, or until a one-way request has been written. A
     * streamed request goes on being sent while the response is read. A call that fails is cancelled.
     *
     * @param request the request
     * @return the response, whose payload must be read to its end or closed
     * @throws StatusException if the server answered with an error, or the deadline passed after the request had left
     * @throws io.slic.tcp.NeverProcessedException if it failed and provably no handler saw it
     * @throws io.slic.tcp.OutcomeUnknownException if it failed and a handler may have run
     * @throws IOException if an interceptor throws it
     * @throws IllegalStateException if the request's streamed payload has been used before
     */
    Response call(Request request) throws IOException;

    /**
     * Puts an interceptor in front of this caller. The one that is added last runs first. It runs once for each call,
     * however often that is retried.
     *
     * @param interceptor sees each request and its outcome; any other checked exception of its own is wrapped in an
     *     IOException
     * @return the combination
     */
    default Caller with(Interceptor interceptor) {
        return new Intercepted(this, ((Handler) this::call).with(interceptor));
    }
}
