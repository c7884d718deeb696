package io.slic.cli.observe;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.sun.net.httpserver.HttpExchange;
import io.prometheus.metrics.core.datapoints.CounterDataPoint;
import io.prometheus.metrics.core.metrics.Counter;
import io.prometheus.metrics.core.metrics.Gauge;
import io.prometheus.metrics.core.metrics.GaugeWithCallback;
import io.prometheus.metrics.exporter.httpserver.HTTPServer;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import io.slic.SlicConnection;
import io.slic.cli.console.Logging;
import io.slic.cli.flags.Addresses;
import io.slic.cli.tunnel.Passage;
import io.slic.tcp.internal.forward.Answer.Status;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Serves a tunnel's metrics and health over HTTP. Every label's values are a fixed few. Any thread may use it. */
public final class Metrics implements Passage.Observer, AutoCloseable {
    private static final Set<String> HEALTH_PATHS = Set.of("/health", "/healthz", "/-/healthy");

    private final PrometheusRegistry registry = new PrometheusRegistry();
    private final Counter decided = Counter.builder()
            .name("slic_tunnel_connections_total")
            .help("Forwarded connections and ports that were asked for")
            .labelNames("kind", "result")
            .register(registry);
    private final Gauge open = Gauge.builder()
            .name("slic_tunnel_open_connections")
            .help("Forwarded connections and ports that are open")
            .labelNames("kind")
            .register(registry);
    private final Counter bytes = Counter.builder()
            .name("slic_tunnel_bytes_total")
            .help("Bytes forwarded to and from the other end")
            .labelNames("direction")
            .register(registry);
    private final CounterDataPoint sent = bytes.labelValues("sent");
    private final CounterDataPoint received = bytes.labelValues("received");
    private final HTTPServer server;
    private volatile Supplier<List<SlicConnection>> links = List::of;
    private volatile BooleanSupplier isHealthy = () -> false;

    /** The health check fails until {@link #watch}. */
    public Metrics(SocketAddress address) throws IOException {
        for (Passage.Kind kind : Passage.Kind.values()) {
            open.initLabelValues(label(kind));
            for (Status status : Status.values()) {
                decided.initLabelValues(label(kind), status.toString());
            }
        }
        GaugeWithCallback.builder()
                .name("slic_tunnel_links")
                .help("Slic connections to the other end")
                .labelNames("state")
                .callback(values -> {
                    List<SlicConnection> all = links.get();
                    long suspended = all.stream()
                            .filter(link -> link.statistics().isSuspended())
                            .count();
                    values.call((double) (all.size() - suspended), "up");
                    values.call((double) suspended, "suspended");
                })
                .register(registry);
        try {
            var bind = (InetSocketAddress) Addresses.resolve(address);
            server = HTTPServer.builder()
                    .inetAddress(bind.getAddress())
                    .port(bind.getPort())
                    .registry(registry)
                    .registerHealthHandler(false)
                    .defaultHandler(this::answer)
                    .buildAndStart();
            Logging.LOG.log(
                    Level.INFO,
                    "serving metrics on "
                            + Addresses.format(new InetSocketAddress(bind.getAddress(), server.getPort())));
        } catch (IOException failure) {
            throw new IOException("cannot serve metrics on " + Addresses.format(address), failure);
        }
    }

    public void watch(Supplier<List<SlicConnection>> links, BooleanSupplier isHealthy) {
        this.links = links;
        this.isHealthy = isHealthy;
    }

    @Override
    public void onDecided(Passage passage) {
        decided.labelValues(label(passage.kind()), passage.status().toString()).inc();
        if (passage.status() == Status.CONNECTED) {
            open.labelValues(label(passage.kind())).inc();
        }
    }

    @Override
    public void onBytes(long toPeer, long fromPeer) {
        sent.inc(toPeer);
        received.inc(fromPeer);
    }

    @Override
    public void onEnded(Passage passage) {
        open.labelValues(label(passage.kind())).dec();
    }

    @Override
    public void close() {
        server.close();
    }

    private static String label(Passage.Kind kind) {
        return kind.name().toLowerCase(Locale.ROOT);
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            int status = !HEALTH_PATHS.contains(exchange.getRequestURI().getPath())
                    ? 404
                    : isHealthy.getAsBoolean() ? 200 : 503;
            byte[] body = (status == 404 ? "see /metrics and /health\n" : status == 200 ? "ok\n" : "not ready\n")
                    .getBytes(US_ASCII);
            boolean hasBody = !exchange.getRequestMethod().equals("HEAD");
            exchange.getResponseHeaders().set("Content-Type", "text/plain");
            exchange.sendResponseHeaders(status, hasBody ? body.length : -1);
            if (hasBody) {
                exchange.getResponseBody().write(body);
            }
        }
    }
}
