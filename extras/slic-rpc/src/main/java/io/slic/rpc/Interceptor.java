package io.slic.rpc;

/**
 * Wraps a {@link Handler} or a {@link Caller}, to authorize, log or measure. It runs on the thread of the handler or the
 * caller, so it may block, and many run at once.
 */
@FunctionalInterface
public interface Interceptor {
    /**
     * Passes the request on, changed or not, or answers it.
     *
     * @param request the request
     * @param next the handler or the caller that this wraps
     * @return the response
     * @throws Exception as {@link Handler#handle} may
     */
    Response intercept(Request request, Handler next) throws Exception;
}
