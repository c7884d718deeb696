package io.slic.cli.console;

import java.lang.System.Logger.Level;
import java.time.Duration;

/**
 * What happens after an unchecked failure. The program goes on where it can, and otherwise exits so that its supervisor
 * starts it again. It is never left running without a thread that it needs.
 */
public final class Crashes {
    private static final Duration PAUSE = Duration.ofMillis(200);

    /** One turn of a loop; returns whether there is to be another. */
    public interface Step {
        boolean run() throws InterruptedException;
    }

    private Crashes() {}

    /** Makes an {@link Error} that ends any thread, the JDK's own included, end the process. */
    public static void exitOnUncaughtErrors() {
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            if (failure instanceof Error) {
                exit(failure);
            } else {
                survive(failure);
            }
        });
    }

    /** Repeats a step on a new virtual thread, whatever it throws, until it says no or is interrupted. */
    public static Thread keepRunning(String name, Step step) {
        return Thread.ofVirtual().name(name).start(() -> {
            try {
                boolean again = true;
                while (again) {
                    again = runOnce(step);
                }
            } catch (InterruptedException stopped) {
                Thread.currentThread().interrupt();
            }
        });
    }

    /** Logs a failure that has cost one piece of work. A class that failed to load stays broken, so that ends all. */
    public static void survive(Throwable failure) {
        if (failure instanceof LinkageError) {
            exit(failure);
        } else {
            log("going on after ", failure);
        }
    }

    private static boolean runOnce(Step step) throws InterruptedException {
        try {
            return step.run();
        } catch (RuntimeException | Error failure) {
            survive(failure);
            Thread.sleep(PAUSE);
            return true;
        }
    }

    private static void exit(Throwable failure) {
        try {
            log("exiting after ", failure);
            Terminal.flush();
        } finally {
            Runtime.getRuntime().halt(1);
        }
    }

    private static void log(String what, Throwable failure) {
        try {
            Logging.LOG.log(Level.ERROR, what + failure.getClass().getSimpleName(), failure);
        } catch (OutOfMemoryError again) {
            // There is no memory to say it with, and going on matters more.
        }
    }
}
