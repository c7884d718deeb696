package io.slic.internal.driver;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The library's log. */
final class Log {
    private static final Logger LOG = System.getLogger("io.slic");

    private Log() {}

    static void now(Level level, Supplier<String> message, Throwable failure) {
        LOG.log(level, message, failure);
    }

    /** For threads that serve other connections too, since the application's logging may block. */
    static void later(Level level, Supplier<String> message, @Nullable Throwable failure) {
        if (LOG.isLoggable(level)) {
            SharedThreads.virtual("slic-log", () -> LOG.log(level, message.get(), failure))
                    .start();
        }
    }
}
