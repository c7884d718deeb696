package io.slic.tcp.internal.client;

import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.dial.Target;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One try of the servers that may give a connection. Each of its steps has a timeout, but when the heap runs out a step
 * may be lost together with that. So a round that outlives all of them is replaced.
 */
final class ConnectRound {
    final Map<Target, Throwable> failures = new LinkedHashMap<>();

    private final Duration patience;
    private final Deadline trustedUntil;
    private @Nullable CompletableFuture<?> step;
    private boolean inApplication;
    private boolean abandoned;

    ConnectRound(Duration patience) {
        this.patience = patience;
        this.trustedUntil = Deadline.after(patience);
    }

    void await(CompletableFuture<?> next, boolean runsApplication) {
        step = next;
        inApplication = runsApplication;
    }

    /** A hook that still runs is not interrupted on a suspicion. */
    boolean mayBeLost() {
        return trustedUntil.hasPassed() && !(inApplication && step != null && !step.isDone());
    }

    /** The round may only have been slow, as with very many addresses, so each successor gets longer to finish. */
    ConnectRound replace() {
        abandon();
        return new ConnectRound(patience.multipliedBy(2));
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
