package io.slic.socket;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.SlicConnection;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Both factories, over a client and a server on loopback. Closing checks that one TCP connection carried it all. */
final class OneConnection implements AutoCloseable {
    final SlicServerSocketFactory serverSockets = SlicServerSocketFactory.create();
    final SlicSocketFactory sockets;

    private final List<SlicConnection> accepted = new CopyOnWriteArrayList<>();
    private final SlicServer server;
    private final SlicClient client;

    OneConnection() throws IOException {
        server = SlicServer.builder().onConnection(accepted::add).start(serverSockets);
        client = SlicClient.builder().addAddress(server.address()).build();
        sockets = SlicSocketFactory.of(client);
    }

    long socketsCarried() {
        return accepted.getFirst().statistics().totalStreams();
    }

    @Override
    public void close() throws IOException {
        try (server;
                client) {
            assertThat(accepted).hasSize(1);
        }
    }
}
