// A server's statistics as Micrometer gauges. It needs io.micrometer:micrometer-core.
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.slic.SlicStatistics;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import java.util.function.ToDoubleFunction;

public class Gauges {
    public static void main(String[] args) throws Exception {
        MeterRegistry registry = new SimpleMeterRegistry();
        try (var server = SlicServer.builder().start(stream -> stream.input().transferTo(stream.output()));
                var connection = SlicTcp.connect(server.address());
                var stream = connection.openStream()) {
            register(registry, server, "slic.streams.open", SlicStatistics::openStreams);
            register(registry, server, "slic.bytes.unread", SlicStatistics::unreadBytes);
            register(registry, server, "slic.window.bytes", SlicStatistics::windowBytes);

            stream.output().write(1);
            stream.input().read();
            System.out.println(
                    "open streams: " + registry.get("slic.streams.open").gauge().value());
        }
    }

    private static void register(
            MeterRegistry registry, SlicServer server, String name, ToDoubleFunction<SlicStatistics> figure) {
        Gauge.builder(
                        name,
                        () -> server.connections().stream()
                                .mapToDouble(connection -> figure.applyAsDouble(connection.statistics()))
                                .sum())
                .register(registry);
    }
}
