package io.slic.agent.internal.carry;

import io.slic.internal.support.PeerText;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.text.MessageFormat;
import java.util.Arrays;
import java.util.ResourceBundle;
import org.jspecify.annotations.Nullable;

/** Writes a line for each record to the process's standard error, which no program can redirect into a socket. */
public final class StandardErrorLog implements System.Logger {
    static final System.Logger AGENT = new StandardErrorLog("agent");

    private static final PrintStream ERROR = new PrintStream(new FileOutputStream(FileDescriptor.err), true);
    private static final Level THRESHOLD = Arrays.stream(Level.values())
            .filter(level -> level.name().equalsIgnoreCase(System.getProperty("slic.agent.log")))
            .findAny()
            .orElse(Level.WARNING);

    private final String name;

    private StandardErrorLog(String name) {
        this.name = name;
    }

    /** Stands in for {@link System#getLogger(String)}. */
    public static System.Logger getLogger(String name) {
        return new StandardErrorLog(name);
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
