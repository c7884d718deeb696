package io.slic;

/**
 * Serves one stream that the peer opened. Each call runs on a virtual thread of its own, so it may block, and many run
 * at once.
 */
@FunctionalInterface
public interface StreamHandler {
    /**
     * Reads the request and writes the reply. Returning closes the stream cleanly. Leave the closing to the caller
     * rather than to a try-with-resources, which would end a half-written reply as if it were whole.
     *
     * @param stream the accepted stream, which may be unidirectional
     * @throws Exception to abort this stream alone; the exception is logged
     */
    void handle(SlicStream stream) throws Exception;
}
