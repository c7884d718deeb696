package io.slic.tcp.internal.server;

import io.slic.StreamHandler;
import io.slic.tcp.ConnectionHook;
import io.slic.tcp.internal.spi.Session;
import java.time.Duration;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * How a server treats each connection.
 *
 * @param handler serves the streams, unless there is an opener, whose session does
 */
public record ServerPlan(
        @Nullable ConnectionHook hook,
        Session.@Nullable Opener<?> opener,
        StreamHandler handler,
        @Nullable MaxAge maxAge) {
    /** When a connection is told to go away, and how long its streams then have. */
    public record MaxAge(Duration age, Duration grace) {
        private static final long STEPS = 10_000;

        /** Up to a fifth is taken off, so that clients which came together do not return together. */
        Duration jittered(RandomGenerator random) {
            return age.minus(age.dividedBy(5 * STEPS).multipliedBy(random.nextLong(STEPS + 1)));
        }
    }
}
