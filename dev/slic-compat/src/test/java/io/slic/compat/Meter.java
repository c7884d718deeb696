package io.slic.compat;

import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** A TCP relay that counts its connections, and the bytes of both directions. */
final class Meter implements AutoCloseable {
    final AtomicInteger connections = new AtomicInteger();
    final AtomicLong bytes = new AtomicLong();

    private final ServerSocket listener = Loopback.listen(0);

    Meter(int targetPort) throws IOException {
        Thread.startVirtualThread(new FutureTask<>(() -> {
            while (true) {
                Socket near = listener.accept();
                connections.incrementAndGet();
                try {
                    var far = new Socket(Loopback.ADDRESS, targetPort);
                    copy(near, far);
                    copy(far, near);
                } catch (IOException refused) {
                    near.close();
                }
            }
        }));
    }

    int port() {
        return listener.getLocalPort();
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }

    private void copy(Socket from, Socket to) {
        Thread.startVirtualThread(new FutureTask<>(() -> {
            try (to) {
                to.setTcpNoDelay(true);
                byte[] buffer = new byte[1 << 16];
                for (int count; (count = from.getInputStream().read(buffer)) > 0; ) {
                    bytes.addAndGet(count);
                    to.getOutputStream().write(buffer, 0, count);
                }
                return null;
            }
        }));
    }
}
