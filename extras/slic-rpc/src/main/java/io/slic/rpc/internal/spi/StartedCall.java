package io.slic.rpc.internal.spi;

import io.slic.SlicConnection;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * A call that is made in steps, so that no thread need wait for its answer. One thread at a time takes those steps. An
 * action runs on a thread that must not be blocked.
 */
public interface StartedCall {
    /** Whether the request goes straight to a connection, where no interceptor can read it or send it twice. */
    boolean isDirect();

    /**
     * Blocks for the connection that the call would use, as a call with this timeout would. Completing the stage ends
     * the wait. Returns null if the caller hides its connections.
     */
    @Nullable
    SlicConnection awaitConnection(@Nullable Duration timeout, CompletionStage<?> cancellation) throws IOException;

    /** Sends the request if that needs no wait. The action is run when it is time to {@link #poll}. */
    void begin(Request request, Runnable action);

    /**
     * Goes on as {@link io.slic.rpc.Caller#call} does. Where a direct call would wait for the header of its response,
     * this returns null, and the action is run when it is time to poll again.
     */
    @Nullable
    Response poll(Runnable action) throws IOException;

    /** The connection of the latest attempt. Any thread may ask. */
    @Nullable
    SlicConnection connection();

    /** What the call lacks before its request can leave, or null. Any thread may ask. */
    @Nullable
    String waitingFor();

    /** The call has its answer, or will not be made. */
    void end();
}
