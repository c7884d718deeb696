package io.slic.rpc.internal.spi;

import io.slic.SlicStream;
import io.slic.rpc.StatusException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A request's stream, for a handler that answers after it has returned, as a gRPC service does. */
public interface ServedCall {
    /** Whether the connection gave the request straight to this handler. If not, others must see its response. */
    boolean isDirect();

    SlicStream stream();

    /** What the handler returns is dropped, and it answers by {@link #respond}, on any thread. */
    void answerLater();

    /** Sends the error's header, or else one with these fields, and then the feed. It does not block. */
    void respond(Map<Long, byte[]> fields, @Nullable StatusException error, Feed payload);
}
