package io.slic.rpc;

import static java.util.Objects.requireNonNull;

/** Serves requests. Each runs on a virtual thread of its own, so a handler may block, and many run at once. */
@FunctionalInterface
public interface Handler {
    /**
     * Serves one request. Its payload can be read until the response's payload has been sent; the caller is then told
     * to send no more of it.
     *
     * @param request the request
     * @return the response
     * @throws Exception a {@link StatusException} to answer with an error. Any other exception is logged, and the
     *     caller gets {@link Status#INTERNAL_ERROR} without its text.
     */
    Response handle(Request request) throws Exception;

    /**
     * Puts an interceptor in front of this handler. The one that is added last runs first.
     *
     * @param interceptor sees each request and its outcome
     * @return the combination
     */
    default Handler with(Interceptor interceptor) {
        requireNonNull(interceptor, "interceptor");
        return request -> interceptor.intercept(request, this);
    }
}
