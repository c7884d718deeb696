package io.slic.bench;

import io.slic.socket.SlicServerSocketFactory;
import io.slic.socket.SlicSocketFactory;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Clients that each connect, send 64 bytes, read them back and close, again and again. */
record ConnectLoad(Dialler measured, Dialler warming, int clients, Optional<Duration> fixedWarmUp) implements Load {
    private static final Duration ROUND_TRIP = Duration.ofMillis(20);
    private static final long BITS_PER_SECOND = 100_000_000;
    /** Few enough that the link sets the pace, and not the arithmetic of TLS handshakes. */
    private static final int CLIENTS_ON_A_LINK = 4;

    private static final int SERVICE_PORT = 7;

    interface Dialler {
        Socket dial() throws IOException;
    }

    /** Drop-in sockets that share one TLS connection, or a new {@code SSLSocket} each time. */
    static Load overLink(Stage stage) throws IOException {
        return new ConnectLoad(
                overLink(stage, ROUND_TRIP),
                overLink(stage, Duration.ofMillis(1)),
                CLIENTS_ON_A_LINK,
                Optional.of(Duration.ofSeconds(6)));
    }

    private static Dialler overLink(Stage stage, Duration roundTrip) throws IOException {
        if (stage.name().equals("socket")) {
            var sockets = new SocketContender(Setup.TLS);
            InetSocketAddress link = ShapedLink.to(sockets.listen(), roundTrip, BITS_PER_SECOND);
            return () -> sockets.dial(link);
        }
        SlicTls tls = SlicTls.of(Tls.context());
        SlicServerSocketFactory listeners = SlicServerSocketFactory.create();
        new SocketContender(Setup.PLAIN).acceptAll(listeners.createServerSocket(SERVICE_PORT));
        SlicServer server =
                SlicServer.builder().bind(Contender.ANY_PORT).tls(tls).start(listeners);
        InetSocketAddress link = ShapedLink.to((InetSocketAddress) server.address(), roundTrip, BITS_PER_SECOND);
        SlicClient client = SlicClient.builder().addAddress(link).tls(tls).build();
        client.connection();
        SlicSocketFactory sockets = SlicSocketFactory.of(client);
        return () -> sockets.createSocket("localhost", SERVICE_PORT);
    }

    @Override
    public List<Figure> measure(Duration time) throws InterruptedException {
        return List.of(new Figure("", rate(measured, time), "connections/s"));
    }

    @Override
    public void exercise(Duration time) throws InterruptedException {
        rate(warming, time);
    }

    private double rate(Dialler dialler, Duration time) throws InterruptedException {
        Callers callers = Callers.start(
                caller -> Tasks.start(() -> caller.run(request -> exchange(dialler, request))),
                clients,
                Caller.Plan.FLAT_OUT);
        Thread.sleep(SETTLE);
        double rate = Load.rate(callers::calls, time);
        callers.stop();
        return rate;
    }

    private static byte[] exchange(Dialler dialler, byte[] request) throws IOException {
        try (Socket socket = dialler.dial()) {
            socket.getOutputStream().write(request);
            return Request.read(socket.getInputStream(), new byte[Request.SIZE]);
        }
    }
}
