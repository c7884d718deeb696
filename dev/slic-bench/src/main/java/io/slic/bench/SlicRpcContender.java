package io.slic.bench;

import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;

/** The same calls through {@link SlicServer} and {@link SlicClient#call}, with their defaults. */
final class SlicRpcContender implements Contender {
    private static final Duration DEADLINE = Duration.ofSeconds(30);

    private final SlicContender streams = new SlicContender(Setup.PLAIN);

    @Override
    public InetSocketAddress listen() throws IOException {
        return (InetSocketAddress)
                SlicServer.builder().bind(ANY_PORT).start(streams::serve).address();
    }

    @Override
    public Client connect(InetSocketAddress server) throws IOException {
        SlicClient client = SlicClient.builder().addAddress(server).build();
        client.connection(DEADLINE);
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
}
