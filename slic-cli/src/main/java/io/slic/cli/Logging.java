package io.slic.cli;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.text.MessageFormat;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ResourceBundle;
import org.jspecify.annotations.Nullable;

/**
 * Writes every {@link Logger} to standard error, one line a record, from any thread. The JDK's default backend would
 * not do: it drops its handlers when the JVM starts to shut down, which is when a server drains.
 */
public final class Logging extends System.LoggerFinder {
    static final Logger LOG = new LineLogger("io.slic.cli");

    private static volatile Level lowest = Level.INFO;

    /** Called by the JDK's service loader. */
    public Logging() {}

    static void showDownTo(Level level) {
        if (level.getSeverity() < lowest.getSeverity()) {
            lowest = level;
        }
    }

    @Override
    public Logger getLogger(String name, Module module) {
        return new LineLogger(name);
    }

    private record LineLogger(String name) implements Logger {
        private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("HH:mm:ss.SSS ");

        @Override
        public String getName() {
            return name;
        }

        @Override
        public boolean isLoggable(Level level) {
            return level.getSeverity() >= (name.startsWith("io.slic") ? lowest : Level.INFO).getSeverity();
        }

        @Override
        public void log(Level level, @Nullable ResourceBundle bundle, String message, @Nullable Throwable thrown) {
            if (!isLoggable(level)) {
                return;
            }
            String reason = thrown == null ? "" : ": " + Messages.describe(thrown);
            System.err.println(
                    TIME.format(LocalTime.now(ZoneId.systemDefault())) + Messages.printable(message) + reason);
            if (thrown != null && isLoggable(Level.TRACE)) {
                for (StackTraceElement frame : thrown.getStackTrace()) {
                    System.err.println("\tat " + frame);
                }
            }
        }

        @Override
        public void log(Level level, @Nullable ResourceBundle bundle, String format, Object @Nullable ... params) {
            if (isLoggable(level)) {
                String message = params == null || params.length == 0 ? format : MessageFormat.format(format, params);
                log(level, bundle, message, (Throwable) null);
            }
        }
    }
}
