package io.slic;

import io.slic.internal.protocol.Failure;
import io.slic.internal.protocol.Stream;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The futures of one stream. Their callbacks are the application's, so each is completed on a new thread. */
final class StreamWatchers {
    private final CompletableFuture<SlicException> cancelled = new CompletableFuture<>();
    private final CompletableFuture<Optional<SlicException>> ended = new CompletableFuture<>();
    private boolean toldCancelled;
    private boolean toldEnded;

    CompletableFuture<SlicException> cancelled() {
        return cancelled.copy();
    }

    CompletableFuture<Optional<SlicException>> ended() {
        return ended.copy();
    }

    /** Called under the lock. */
    void update(Stream stream) {
        Failure failure = stream.firstFailure();
        if (failure != null && !toldCancelled) {
            toldCancelled = true;
            tell(() -> cancelled.complete(SlicException.of(failure)));
        }
        if (stream.isClosed() && !toldEnded) {
            toldEnded = true;
            tell(() -> ended.complete(Optional.ofNullable(failure).map(SlicException::of)));
        }
    }

    private static void tell(Runnable completion) {
        Thread.ofVirtual().name("slic-notification").start(completion);
    }
}
