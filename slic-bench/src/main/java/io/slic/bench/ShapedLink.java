package io.slic.bench;

import io.slic.DuplexConnection;
import io.slic.testkit.DuplexPair;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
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
                var far = new Socket();
                far.setReceiveBufferSize(SOCKET_BUFFER);
                far.connect(server);
                DuplexPair link = DuplexPair.shaped(roundTrip, bitsPerSecond);
                join(near, link.client());
                join(far, link.server());
            }
        });
        return (InetSocketAddress) listener.getLocalSocketAddress();
    }

    private static void join(Socket socket, DuplexConnection end) throws IOException {
        socket.setTcpNoDelay(true);
        Tasks.start(() -> {
            byte[] buffer = new byte[16 * 1024];
            for (int count; (count = socket.getInputStream().read(buffer)) != -1; ) {
                end.write(ByteBuffer.wrap(buffer, 0, count));
            }
            end.shutdownOutput();
        });
        Tasks.start(() -> {
            byte[] buffer = new byte[64 * 1024];
            for (int count; (count = end.read(ByteBuffer.wrap(buffer))) != -1; ) {
                socket.getOutputStream().write(buffer, 0, count);
            }
            socket.shutdownOutput();
        });
    }
}
