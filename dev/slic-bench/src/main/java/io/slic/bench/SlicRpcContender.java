package io.slic.bench;

import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import io.slic.tcp.WebSocketAddress;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The same calls through {@link SlicServer} and {@link SlicClient#call}, with their defaults or with one setting more. */
final class SlicRpcContender implements Contender {
    static final String RESUMING = "slic-resume";
    static final String WEBSOCKET = "slic-ws";
    private static final Duration DEADLINE = Duration.ofSeconds(30);
    private static final Duration RESUME_WITHIN = Duration.ofMinutes(1);

    private final SlicContender streams = new SlicContender(Setup.PLAIN);
    private final String name;
    private final @Nullable SlicTls tls;

    SlicRpcContender(String name, Setup setup) {
        this.name = name;
        this.tls = setup.tls() ? SlicTls.of(Tls.context()) : null;
    }

    @Override
    public InetSocketAddress listen() throws IOException {
        var builder = SlicServer.builder().bind(addressOf(ANY_PORT)).resumeWithin(resumeWithin());
        SocketAddress bound =
                (tls == null ? builder : builder.tls(tls)).start(streams::serve).address();
        return bound instanceof WebSocketAddress webSocket
                ? new InetSocketAddress(
                        ANY_PORT.getAddress(), webSocket.socketAddress().getPort())
                : (InetSocketAddress) bound;
    }

    @Override
    public Client connect(InetSocketAddress server) throws IOException {
        var builder = SlicClient.builder().addAddress(addressOf(server)).resumeWithin(resumeWithin());
        SlicClient client = (tls == null ? builder : builder.tls(tls)).build();
        Tasks.check(
                client.connection(DEADLINE).statistics().isResumable() == name.equals(RESUMING),
                "it is not set up as named");
        return new Client() {
            @Override
            public void startCalls(Caller caller) {
                Tasks.start(() -> caller.run(request -> client.call(request, DEADLINE, Request.SIZE)));
            }

            @Override
            public void startFlow(Flow flow) {
                Tasks.start(() -> streams.transfer(client.openStream(DEADLINE), flow));
            }
        };
    }

    private Duration resumeWithin() {
        return name.equals(RESUMING) ? RESUME_WITHIN : Duration.ZERO;
    }

    private SocketAddress addressOf(InetSocketAddress address) {
        return name.equals(WEBSOCKET)
                ? WebSocketAddress.of(URI.create("ws://" + address.getHostString() + ":" + address.getPort()))
                : address;
    }
}
