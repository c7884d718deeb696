package io.slic.tcp.internal.client;

import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.dial.Target;
import java.lang.ref.SoftReference;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One try of the servers that may give a connection. When the heap runs out, any of its steps may be lost without a
 * trace, and it would never end. The JVM clears soft references before it throws {@link OutOfMemoryError}, so one of
 * those tells.
 */
final class Round {
    static final Duration FIRST_PATIENCE = Duration.ofSeconds(1);

    final Map<Target, Throwable> failures = new LinkedHashMap<>();

    private final SoftReference<Object> canary = new SoftReference<>(new Object());
    private final Duration patience;
    private final Deadline trustedUntil;
    private @Nullable CompletableFuture<?> step;
    private boolean inApplication;
    private boolean abandoned;

    Round(Duration patience) {
        this.patience = patience;
        this.trustedUntil = Deadline.after(patience);
    }

    void await(CompletableFuture<?> next, boolean runsApplication) {
        step = next;
        inApplication = runsApplication;
    }

    /** A hook that still runs is not interrupted on a suspicion. */
    boolean mayBeLost() {
        return canary.get() == null && trustedUntil.hasPassed() && !(inApplication && step != null && !step.isDone());
    }

    /** The JVM may clear the reference without need, so each successor gets longer to finish. */
    Round replace() {
        abandon();
        return new Round(patience.multipliedBy(2));
    }

    void abandon() {
        abandoned = true;
        if (step != null) {
            step.cancel(true);
        }
    }

    boolean isAbandoned() {
        return abandoned;
    }
}
