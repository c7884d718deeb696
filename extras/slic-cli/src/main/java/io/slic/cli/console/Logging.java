package io.slic.cli.console;

import io.slic.internal.support.PeerText;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.text.MessageFormat;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ResourceBundle;
import org.jspecify.annotations.Nullable;

/**
 * Writes every {@link Logger} to standard error, one line a record, from any thread and without blocking. The JDK's
 * default backend would not do: it blocks, and it drops its handlers when the JVM starts to shut down, which is when
 * a server drains.
 */
public final class Logging extends System.LoggerFinder {
    public static final Logger LOG = new LineLogger("io.slic.cli");

    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSS ");

    private static volatile Level lowest = Level.INFO;

    /** Called by the JDK's service loader. */
    public Logging() {}

    public static void showDownTo(Level level) {
        if (level.getSeverity() < lowest.getSeverity()) {
            lowest = level;
        }
    }

    static String dated(String line) {
        return TIME.format(LocalDateTime.now(ZoneId.systemDefault())) + line;
    }

    @Override
    public Logger getLogger(String name, Module module) {
        return new LineLogger(name);
    }

    private record LineLogger(String name) implements Logger {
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
            var record = new StringBuilder(dated(PeerText.escape(message) + reason));
            if (thrown != null && isLoggable(Level.TRACE)) {
                for (StackTraceElement frame : thrown.getStackTrace()) {
                    record.append(System.lineSeparator()).append("\tat ").append(frame);
                }
            }
            Terminal.err(record.toString());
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
