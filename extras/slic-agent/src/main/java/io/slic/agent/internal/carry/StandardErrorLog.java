package io.slic.agent.internal.carry;

import io.slic.internal.support.Deadline;
import io.slic.internal.support.PeerText;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.lang.System.Logger.Level;
import java.text.MessageFormat;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.ResourceBundle;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Writes a line for each record to the process's standard error, which no program can redirect into a socket. */
public final class StandardErrorLog implements System.Logger {
    public static final System.Logger AGENT = new StandardErrorLog("agent");

    private static final PrintStream ERROR = new PrintStream(new FileOutputStream(FileDescriptor.err), true);
    private static final Level THRESHOLD = Arrays.stream(Level.values())
            .filter(level -> level.name().equalsIgnoreCase(System.getProperty("slic.agent.log")))
            .findAny()
            .orElse(Level.WARNING);

    private static final Duration REPEAT_AFTER = Duration.ofSeconds(10);
    private static final int MOST_REMEMBERED = 100;
    private static final Map<String, Deadline> JUST_SAID = new ConcurrentHashMap<>();

    private final String name;

    private StandardErrorLog(String name) {
        this.name = name;
    }

    /** Stands in for {@link System#getLogger(String)}. */
    public static System.Logger getLogger(String name) {
        return new StandardErrorLog(name);
    }

    /** For a fault that a program may run into in a tight loop. */
    public static void warnUnlessJustSaid(String message) {
        JUST_SAID.values().removeIf(Deadline::hasPassed);
        if (JUST_SAID.size() < MOST_REMEMBERED
                && JUST_SAID.putIfAbsent(message, Deadline.after(REPEAT_AFTER)) == null) {
            AGENT.log(Level.WARNING, PeerText.escape(message));
        }
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public boolean isLoggable(Level level) {
        return level.getSeverity() >= THRESHOLD.getSeverity();
    }

    @Override
    public void log(Level level, @Nullable ResourceBundle bundle, @Nullable String message, @Nullable Throwable cause) {
        if (isLoggable(level)) {
            ERROR.println("slic-agent: " + message + (cause == null ? "" : ": " + PeerText.escape(cause.toString())));
        }
    }

    @Override
    public void log(
            Level level, @Nullable ResourceBundle bundle, @Nullable String format, Object @Nullable ... arguments) {
        if (isLoggable(level)) {
            boolean plain = format == null || arguments == null || arguments.length == 0;
            log(level, bundle, plain ? format : MessageFormat.format(format, arguments), (Throwable) null);
        }
    }
}
