package io.slic.cli.flags;

import io.slic.cli.console.Logging;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import picocli.CommandLine.Option;

/** How a command that runs until it is stopped comes to its end. */
public final class DrainFlags {
    @Option(
            names = "--drain-timeout",
            paramLabel = "TIME",
            description = "How long open streams may go on after SIGTERM or Ctrl-C (default: 10s).")
    Duration timeout = Duration.ofSeconds(10);

    /** Stops new work and waits for the rest; returns whether it all ended in time. */
    public interface Service {
        boolean shutdown(Duration timeout) throws IOException, InterruptedException;
    }

    public void drain(Service service) throws IOException, InterruptedException {
        Logging.LOG.log(Level.INFO, "draining for up to " + Units.format(timeout) + "; signal again to stop at once");
        if (!service.shutdown(timeout)) {
            Logging.LOG.log(Level.WARNING, "some streams were cut short");
        }
    }
}
