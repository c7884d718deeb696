package io.slic.tcp.internal.session;

import io.slic.SlicConnection;
import io.slic.StreamHandler;
import io.slic.internal.access.Connections;
import io.slic.internal.driver.Handlers;
import io.slic.internal.support.Deadline;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;

/** What the client and the server ask of a connection without blocking. */
public final class Background {
    private Background() {}

    /** It leaves the report of any loss to the application's own calls. */
    public static void beginShutdown(SlicConnection connection, Duration grace) {
        Connections.inside(connection).beginShutdown(Deadline.after(grace).nanosLeft());
    }

    /** It leaves the report of any loss to the application's own calls. */
    public static void beginClose(SlicConnection connection, long code) {
        Connections.inside(connection).beginClose(code);
    }

    public static void beginAbort(SlicConnection connection) {
        Connections.inside(connection).beginAbort();
    }

    /** Runs the action, which must not block, once the connection takes no new streams. */
    public static void whenClosing(SlicConnection connection, Runnable action) {
        Connections.inside(connection).whenClosing(action);
    }

    /** Unlike the connection's own future, this needs no carrier. The action must not block. */
    public static void whenEnded(SlicConnection connection, Runnable action) {
        Connections.inside(connection).whenReleased(action);
    }

    /** The future completes when the last handler has returned. Cancelling it interrupts the handlers. */
    public static CompletableFuture<?> serve(
            SlicConnection connection, StreamHandler handler, Semaphore permits, ThreadFactory firstThread) {
        var served = new CompletableFuture<Boolean>();
        Handlers handlers = Connections.get().serve(connection, handler, permits, firstThread);
        handlers.whenDone(() -> served.complete(true));
        var unused = served.whenComplete((done, failure) -> handlers.stop());
        return served;
    }

    public static int openStreams(SlicConnection connection) {
        return Connections.inside(connection).openStreams();
    }
}
