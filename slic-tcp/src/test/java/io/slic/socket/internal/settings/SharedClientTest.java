package io.slic.socket.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.socket.SlicServerSocketFactory;
import io.slic.socket.internal.impl.StreamSocket;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

class SharedClientTest {
    @Test
    void theConnectionEndsAfterItsLastSocketAndTheNextSocketMakesAnother() throws Exception {
        var ports = SlicServerSocketFactory.create();
        var connections = new LinkedBlockingQueue<SlicConnection>();
        try (var server = SlicServer.builder().onConnection(connections::add).start(ports);
                var listener = ports.createServerSocket(80)) {
            var shared = new SharedClient(SlicClient.builder().addAddress(server.address()), Duration.ofMillis(1));
            for (int round = 0; round < 2; round++) {
                try (Socket socket = new StreamSocket(shared)) {
                    socket.connect(InetSocketAddress.createUnresolved("web", 80));
                    assertThatThrownBy(() ->
                                    new StreamSocket(shared).connect(InetSocketAddress.createUnresolved("web", 81)))
                            .isInstanceOf(ConnectException.class);
                    shared.closeIfUnused();
                    socket.getOutputStream().write(round);
                }
                try (Socket accepted = listener.accept()) {
                    connections.take().whenEnded().get();
                    assertThat(accepted.getInputStream().readAllBytes()).containsExactly(round);
                }
                assertThat(connections).isEmpty();
            }
        }
    }
}
