package io.slic.socket;

import io.slic.SlicOptions;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import javax.net.ServerSocketFactory;
import javax.net.SocketFactory;
import org.junit.jupiter.api.Nested;

class SocketContractTest {
    @Nested
    class Jdk extends SocketContract {
        @Override
        Network network() {
            return new Network(SocketFactory.getDefault(), ServerSocketFactory.getDefault(), () -> {});
        }

        /** In JDK 21 the timeout starts only at the read's turn. */
        @Override
        boolean timesQueuedReads() {
            return Runtime.version().feature() >= 25;
        }
    }

    @Nested
    class ClientToServerOverTcp extends SocketContract {
        @Override
        Network network() throws IOException {
            var link = new OneConnection();
            return new Network(link.sockets, link.serverSockets, link);
        }
    }

    @Nested
    class ServerToClientInMemoryWithoutExtensions extends SocketContract {
        @Override
        Network network() throws IOException {
            var pair = SlicPair.inMemory(SlicOptions.builder().extensions(false).build());
            return new Network(SlicSocketFactory.of(pair.server()), SlicServerSocketFactory.of(pair.client()), pair);
        }
    }
}
