package io.slic.internal.support;

import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;

/** Chores whose failure must not stop the thread that does them. */
public final class Quietly {

    private Quietly() {}

    public static void close(Closeable resource) {
        try {
            resource.close();
        } catch (IOException failure) {
            DeferredLogger.LOG.log(Level.DEBUG, () -> "closing " + resource + " failed", failure);
        }
    }

    /** The text is made beforehand, because memory may be what ran out. */
    public static void warn(String text, Throwable failure) {
        try {
            DeferredLogger.LOG.log(Level.WARNING, text + ": " + failure);
        } catch (RuntimeException | Error alsoFailed) {
            // Even the line needs memory.
        }
    }
}
