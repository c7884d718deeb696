package io.slic.rpc.internal.spi;

import static java.util.Objects.requireNonNull;

import io.slic.rpc.Handler;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Lets a handler answer before it returns, as a gRPC service does. */
public abstract class EarlyAnswer {
    /** The way into the public package's hidden parts. */
    public interface Source {
        @Nullable
        EarlyAnswer find(Request request, Handler handler);
    }

    private static volatile @Nullable Source source;

    public static void install(Source only) {
        source = only;
    }

    /** Returns null unless the connection gave the request straight to this handler: others must see its response. */
    public static @Nullable EarlyAnswer of(Request request, Handler handler) {
        return source == null ? null : requireNonNull(source).find(request, handler);
    }

    /** As {@link Request#whenCancelled}, for a handler that keeps the deadline itself. */
    public abstract CompletionStage<?> whenCallerHasGone();

    /**
     * Blocks until a response has been written without its end, and returns false if that failed. Only the payload of a
     * later outcome is sent, behind this one's. It is for the handler's thread, once.
     */
    public abstract boolean begin(Response start);

    /**
     * Blocks until the outcome has been written, with the stream's end. It is for the handler's thread, once. What the
     * handler returns afterwards is dropped.
     */
    public abstract void send(Callable<Response> outcome);
}
