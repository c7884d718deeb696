package io.slic.faults;

import io.slic.tcp.SlicTcp;
import io.slic.testkit.FaultyConnection;
import java.io.Closeable;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A relay on loopback whose sockets a test can cut or silence, and whose server it can change. */
final class Network implements Closeable {
    private final ServerSocketChannel listener = ServerSocketChannel.open().bind(SocketPair.ANY_PORT);
    private final List<FaultyConnection> ends = new CopyOnWriteArrayList<>();
    private volatile SocketAddress server;
    private volatile boolean down;

    Network(SocketAddress server) throws IOException {
        this.server = server;
        Call.run(() -> {
            while (listener.isOpen()) {
                var near = FaultyConnection.of(SlicTcp.wrap(listener.accept()));
                ends.add(near);
                if (down) {
                    near.close();
                    continue;
                }
                var far = FaultyConnection.of(SlicTcp.wrap(SocketChannel.open(this.server)));
                ends.add(far);
                CuttingRelay.forward(near, far);
                CuttingRelay.forward(far, near);
            }
        });
    }

    SocketAddress address() throws IOException {
        return listener.getLocalAddress();
    }

    void cut() throws IOException {
        down = true;
        for (FaultyConnection end : ends) {
            end.close();
        }
    }

    void mend(SocketAddress to) {
        server = to;
        down = false;
    }

    /** New sockets still work, as they do on a new network. */
    void silence() {
        ends.forEach(FaultyConnection::stallWrites);
    }

    @Override
    public void close() throws IOException {
        listener.close();
        cut();
    }
}
