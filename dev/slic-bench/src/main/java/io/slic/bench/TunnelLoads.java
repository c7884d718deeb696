package io.slic.bench;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Plain sockets through a forwarded port. The two ends of the tunnel are processes of their own. */
final class TunnelLoads {
    private static final int CLIENTS = 16;
    private static final SocketContender SOCKETS = new SocketContender(Setup.PLAIN);

    private TunnelLoads() {}

    static Load bulk(Stage stage) throws IOException, InterruptedException {
        var upload = new BulkLoad(SOCKETS.connect(Tunnels.open(stage.name(), SOCKETS.listen())), 1);
        return new Load() {
            @Override
            public List<Figure> measure(Duration time) throws InterruptedException {
                return List.of(upload.measure(time).getFirst()); // what this JVM allocates is not the tunnel's
            }

            @Override
            public Optional<Duration> fixedWarmUp() {
                return warmUp(stage);
            }
        };
    }

    static Load connections(Stage stage) throws IOException, InterruptedException {
        InetSocketAddress entrance = Tunnels.open(stage.name(), SOCKETS.listen());
        ConnectLoad.Dialler dialler = () -> SOCKETS.dial(entrance);
        return new ConnectLoad(dialler, dialler, CLIENTS, warmUp(stage));
    }

    /** The compilers of Slic's two JVMs cannot be watched from here, so they get what a slow machine needs. */
    private static Optional<Duration> warmUp(Stage stage) {
        return stage.name().equals("ssh") ? Optional.empty() : Optional.of(Duration.ofSeconds(60));
    }
}
