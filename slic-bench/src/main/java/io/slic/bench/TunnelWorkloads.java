package io.slic.bench;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.List;

/** Plain sockets through a forwarded port. The two ends of the tunnel are processes of their own. */
final class TunnelWorkloads {
    private static final int CALLERS = 16;
    private static final Duration WARM_UP = Duration.ofSeconds(30);

    private TunnelWorkloads() {}

    static List<Figure> bulk(String name, Timing timing) throws Exception {
        var sockets = new SocketContender(Setup.PLAIN);
        Flows flows = Flows.start(sockets.connect(Tunnels.open(name, sockets.listen())), 1, Request.UPLOAD);
        warmUp(name, timing);
        double rate = timing.rate(flows::received);
        flows.stop();
        return List.of(new Figure("", rate / 1e6, "MB/s"));
    }

    /** Each call connects, sends 64 bytes, reads them back and closes. */
    static List<Figure> connections(String name, Timing timing) throws Exception {
        InetSocketAddress entrance = Tunnels.open(name, new SocketContender(Setup.PLAIN).listen());
        Callers callers = Callers.start(
                caller -> Tasks.start(() -> caller.run(request -> call(entrance, request))), CALLERS, null);
        warmUp(name, timing);
        double rate = timing.rate(callers::calls);
        callers.stop();
        return List.of(new Figure("", rate, "connections/s"));
    }

    private static byte[] call(InetSocketAddress entrance, byte[] request) throws IOException {
        try (var socket = new Socket()) {
            SocketContender.tune(socket, Setup.PLAIN).connect(entrance);
            socket.getOutputStream().write(request);
            return Request.read(socket.getInputStream(), new byte[Request.SIZE]);
        }
    }

    /** The compilers of Slic's two JVMs cannot be watched from here, so they get a fixed time. */
    private static void warmUp(String name, Timing timing) throws InterruptedException {
        (name.equals("slic") ? timing.orWarmUp(WARM_UP) : timing).awaitWarm();
    }
}
