package io.slic.compat;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** A relay on loopback that a test can cut. The server sees each later socket come from another address. */
final class RoamingNetwork implements Closeable {
    private final ServerSocket listener = Loopback.listen(0);
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final AtomicInteger connections = new AtomicInteger();

    /** Each socket is also cut when so many bytes have passed in one direction. */
    RoamingNetwork(int serverPort, int bytesPerSocket) throws IOException {
        Thread.ofPlatform().daemon().start(() -> {
            while (!listener.isClosed()) {
                try {
                    Socket near = listener.accept();
                    var source = InetAddress.getByAddress(
                            new byte[] {127, 0, 0, (byte) (2 + connections.getAndIncrement() % 200)});
                    var far = new Socket(Loopback.ADDRESS, serverPort, source, 0);
                    sockets.addAll(List.of(near, far));
                    forward(near, far, bytesPerSocket);
                    forward(far, near, bytesPerSocket);
                } catch (IOException closed) {
                    return;
                }
            }
        });
    }

    int port() {
        return listener.getLocalPort();
    }

    int connections() {
        return connections.get();
    }

    void cut() throws IOException {
        for (Socket socket : List.copyOf(sockets)) {
            socket.close();
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        cut();
    }

    private static void forward(Socket from, Socket to, int limit) {
        Thread.ofPlatform().daemon().start(() -> {
            try (from;
                    to) {
                byte[] buffer = new byte[16 * 1024];
                for (int left = limit, count;
                        left > 0 && (count = from.getInputStream().read(buffer)) >= 0;
                        left -= count) {
                    to.getOutputStream().write(buffer, 0, count);
                }
            } catch (IOException cut) {
                // Both sockets are closed, which is all that the two ends need to know.
            }
        });
    }
}
