package io.slic.bench;

import io.slic.DuplexConnection;
import io.slic.testkit.DuplexPair;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;

/**
 * A loopback relay that passes each connection through a shaped link, so that every contender meets the same one. It
 * runs on platform threads, and so neither waits for a contender's carriers nor takes them.
 */
record ShapedLink(InetSocketAddress server, Duration roundTrip, long bitsPerSecond, int receiveBuffer, int readSize) {
    /** Left alone, loopback buffers grow to megabytes, on top of the link's own queue of 4 MiB. */
    static final int SOCKET_BUFFER = 64 * 1024;

    /** Far more than loopback carries. */
    private static final long UNLIMITED = 1_000_000_000_000L;

    /** Returns an address that leads to the server through a bottleneck. */
    static InetSocketAddress to(InetSocketAddress server, Duration roundTrip, long bitsPerSecond) throws IOException {
        return new ShapedLink(server, roundTrip, bitsPerSecond, SOCKET_BUFFER, 16 << 10).listen();
    }

    /** Returns an address that leads to the server through a delay alone. */
    static InetSocketAddress delaying(InetSocketAddress server, Duration roundTrip) throws IOException {
        return new ShapedLink(server, roundTrip, UNLIMITED, 4 << 20, 256 << 10).listen();
    }

    private InetSocketAddress listen() throws IOException {
        var listener = ServerSocketChannel.open();
        listener.setOption(StandardSocketOptions.SO_RCVBUF, receiveBuffer).bind(Contender.ANY_PORT);
        Tasks.start(() -> {
            while (true) {
                SocketChannel near = listener.accept();
                Tasks.start(() -> relay(near));
            }
        });
        return (InetSocketAddress) listener.getLocalAddress();
    }

    private void relay(SocketChannel near) throws IOException, InterruptedException {
        long start = System.nanoTime();
        DuplexPair link = DuplexPair.shaped(roundTrip, bitsPerSecond);
        try (near;
                var far = SocketChannel.open();
                DuplexConnection nearEnd = link.client();
                DuplexConnection farEnd = link.server()) {
            far.setOption(StandardSocketOptions.SO_RCVBUF, receiveBuffer).connect(server);
            near.setOption(StandardSocketOptions.TCP_NODELAY, true);
            far.setOption(StandardSocketOptions.TCP_NODELAY, true);
            // TCP's own handshake, which loopback has made at once, takes a round trip on a real link.
            Thread.sleep(roundTrip.minusNanos(System.nanoTime() - start));
            Thread[] pumps = {
                pump(() -> enter(near, nearEnd)),
                pump(() -> leave(farEnd, far)),
                pump(() -> enter(far, farEnd)),
                pump(() -> leave(nearEnd, near))
            };
            for (Thread pump : pumps) {
                pump.join();
            }
        }
    }

    private static Thread pump(Tasks.Task copy) {
        return Tasks.startOnPlatformThread(() -> {
            try {
                copy.run();
            } catch (IOException reset) {
                // An end has closed without reading the other's farewell. The ends check what they needed.
            }
        });
    }

    private void enter(SocketChannel socket, DuplexConnection end) throws IOException {
        ByteBuffer buffer = ByteBuffer.allocateDirect(readSize);
        try {
            while (socket.read(buffer.clear()) != -1) {
                end.write(buffer.flip());
            }
        } finally {
            end.shutdownOutput();
        }
    }

    private void leave(DuplexConnection end, SocketChannel socket) throws IOException {
        ByteBuffer buffer = ByteBuffer.allocateDirect(Math.max(readSize, SOCKET_BUFFER));
        while (end.read(buffer.clear()) != -1) {
            for (buffer.flip(); buffer.hasRemaining(); ) {
                socket.write(buffer);
            }
        }
        socket.shutdownOutput();
    }
}
