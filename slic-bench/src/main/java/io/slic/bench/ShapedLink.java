package io.slic.bench;

import io.slic.DuplexConnection;
import io.slic.testkit.DuplexPair;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.time.Duration;

/** A loopback relay that passes each connection through a shaped link, so that every contender meets the same one. */
final class ShapedLink {
    /** Left alone, loopback buffers grow to megabytes, on top of the link's own queue of 4 MiB. */
    static final int SOCKET_BUFFER = 64 * 1024;

    private ShapedLink() {}

    /** Returns an address that leads to the server. */
    static InetSocketAddress to(InetSocketAddress server, Duration roundTrip, long bitsPerSecond) throws IOException {
        var listener = new ServerSocket();
        listener.setReceiveBufferSize(SOCKET_BUFFER);
        listener.bind(Contender.ANY_PORT);
        Tasks.start(() -> {
            while (true) {
                Socket near = listener.accept();
                Tasks.start(() -> relay(near, server, roundTrip, bitsPerSecond));
            }
        });
        return (InetSocketAddress) listener.getLocalSocketAddress();
    }

    private static void relay(Socket near, InetSocketAddress server, Duration roundTrip, long bitsPerSecond)
            throws IOException, InterruptedException {
        long start = System.nanoTime();
        DuplexPair link = DuplexPair.shaped(roundTrip, bitsPerSecond);
        try (near;
                var far = new Socket();
                DuplexConnection nearEnd = link.client();
                DuplexConnection farEnd = link.server()) {
            far.setReceiveBufferSize(SOCKET_BUFFER);
            far.connect(server);
            near.setTcpNoDelay(true);
            far.setTcpNoDelay(true);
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
        return Tasks.start(() -> {
            try {
                copy.run();
            } catch (SocketException reset) {
                // An end has closed without reading the other's farewell. The ends check what they needed.
            }
        });
    }

    private static void enter(Socket socket, DuplexConnection end) throws IOException {
        byte[] buffer = new byte[16 * 1024];
        try {
            for (int count; (count = socket.getInputStream().read(buffer)) != -1; ) {
                end.write(ByteBuffer.wrap(buffer, 0, count));
            }
        } finally {
            end.shutdownOutput();
        }
    }

    private static void leave(DuplexConnection end, Socket socket) throws IOException {
        byte[] buffer = new byte[64 * 1024];
        for (int count; (count = end.read(ByteBuffer.wrap(buffer))) != -1; ) {
            socket.getOutputStream().write(buffer, 0, count);
        }
        socket.shutdownOutput();
    }
}
