package io.slic.grpc.internal;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.grpc.CallOptions;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.Status;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** The earlier of a call's own deadline and its context's, with grpc-java's words for missing it. */
record CallDeadline(Deadline deadline, String source, long totalNanos) {
    /** The transport and the server count the same deadline by their own readings of the clock. */
    private static final long CLOCK_SLACK_NANOS = 1_000_000;

    static @Nullable CallDeadline of(CallOptions options, Context context) {
        Deadline own = options.getDeadline();
        Deadline inherited = context.getDeadline();
        Deadline earlier = own == null || (inherited != null && inherited.isBefore(own)) ? inherited : own;
        return earlier == null
                ? null
                : new CallDeadline(
                        earlier, earlier.equals(own) ? "CallOptions" : "Context", earlier.timeRemaining(NANOSECONDS));
    }

    Duration left() {
        return Duration.ofNanos(Math.max(0, deadline.timeRemaining(NANOSECONDS)));
    }

    boolean isDue() {
        return deadline.timeRemaining(NANOSECONDS) < CLOCK_SLACK_NANOS;
    }

    Future<?> whenExpired(Runnable action) {
        return DeadlineScheduler.SHARED.schedule(action, deadline.timeRemaining(NANOSECONDS), NANOSECONDS);
    }

    Status exceeded(@Nullable String waitingFor) {
        double seconds = Math.abs(totalNanos) / 1e9;
        return Status.DEADLINE_EXCEEDED.withDescription(
                totalNanos <= 0
                        ? String.format(
                                Locale.ROOT,
                                "ClientCall started after %s deadline was exceeded %.9f seconds ago.",
                                source,
                                seconds)
                        : String.format(
                                Locale.ROOT,
                                "%s deadline exceeded after %.9fs. [waiting for %s]",
                                source,
                                seconds,
                                requireNonNullElse(waitingFor, "the server")));
    }
}
