package io.slic.faults;

import io.slic.DuplexConnection;
import io.slic.tcp.SlicTcp;
import io.slic.testkit.FaultyConnection;
import java.io.Closeable;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;

/** Forwards loopback connections to a server, and cuts each at a random byte of one direction. */
final class CuttingRelay implements Closeable {
    private final ServerSocketChannel listener = ServerSocketChannel.open().bind(SocketPair.ANY_PORT);
    private final AtomicInteger connections = new AtomicInteger();

    CuttingRelay(SocketAddress server, Random random) throws IOException {
        Call.run(() -> {
            while (listener.isOpen()) {
                var near = FaultyConnection.of(SlicTcp.wrap(listener.accept()));
                var far = FaultyConnection.of(SlicTcp.wrap(SocketChannel.open(server)));
                connections.incrementAndGet();
                // One cut in eight falls in or soon after the handshakes.
                (random.nextBoolean() ? near : far)
                        .cutInputAt(random.nextInt(random.nextInt(8) == 0 ? 3_000 : 4_000_000));
                forward(near, far);
                forward(far, near);
            }
        });
    }

    SocketAddress address() throws IOException {
        return listener.getLocalAddress();
    }

    int connections() {
        return connections.get();
    }

    /** On a platform thread: closing a socket that a virtual thread waits on may, rarely, await other threads' I/O. */
    static void forward(DuplexConnection from, DuplexConnection to) {
        Thread.ofPlatform().daemon().name("test-relay").start(() -> {
            try (from;
                    to) {
                for (var buffer = ByteBuffer.allocate(32 * 1024); from.read(buffer.clear()) >= 0; ) {
                    to.write(buffer.flip());
                }
            } catch (IOException cut) {
                // Both sockets are closed, which is all that the two ends need to know.
            }
        });
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
