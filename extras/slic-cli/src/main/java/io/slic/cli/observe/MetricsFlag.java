package io.slic.cli.observe;

import io.slic.cli.tunnel.Passage;
import io.slic.cli.tunnel.Place;
import io.slic.cli.tunnel.Places;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag by which either end of a tunnel serves metrics. */
public final class MetricsFlag {
    @Option(
            names = "--metrics",
            paramLabel = "[BIND:]PORT",
            converter = Places.BindPort.class,
            description = "Serve Prometheus metrics at /metrics and a health check at /health.")
    @Nullable
    Place address;

    public boolean isGiven() {
        return address != null;
    }

    /** Starts to serve, and adds the metrics to the observers. Without the flag it returns null. */
    public @Nullable Metrics start(List<Passage.Observer> observers) throws IOException {
        if (address == null) {
            return null;
        }
        var metrics = new Metrics(address.address());
        observers.add(metrics);
        return metrics;
    }
}
