package io.slic.cli.tunnel;

import io.slic.cli.console.Logging;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.SocketOption;
import java.net.StandardSocketOptions;
import java.nio.channels.SocketChannel;
import java.util.Set;
import jdk.net.ExtendedSocketOptions;

/** How the tunnel sets up and ends the sockets that it forwards, TCP or Unix. */
final class Sockets {
    // The system's two hours would be too late for a peer that has vanished, and for most NAT tables.
    private static final int KEEP_IDLE_SECONDS = 60;
    private static final int KEEP_INTERVAL_SECONDS = 15;

    private Sockets() {}

    /** Until {@link #finish}, any close is a reset, even the kernel's when this process is killed. */
    static void prepare(SocketChannel socket) throws IOException {
        socket.setOption(StandardSocketOptions.SO_LINGER, 0);
        Set<SocketOption<?>> supported = socket.supportedOptions();
        if (supported.contains(StandardSocketOptions.SO_KEEPALIVE)) {
            socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
            if (supported.contains(ExtendedSocketOptions.TCP_KEEPIDLE)) {
                socket.setOption(ExtendedSocketOptions.TCP_KEEPIDLE, KEEP_IDLE_SECONDS);
                socket.setOption(ExtendedSocketOptions.TCP_KEEPINTERVAL, KEEP_INTERVAL_SECONDS);
            }
            socket.setOption(StandardSocketOptions.SO_KEEPALIVE, true);
        }
    }

    /** Closes a socket so that its peer gets all that was written, and then an end. */
    static void finish(SocketChannel socket) throws IOException {
        socket.setOption(StandardSocketOptions.SO_LINGER, -1);
        socket.close();
    }

    /** Closes a socket so that its peer gets an error and not an end. One that is closed already stays as it is. */
    static void reset(SocketChannel socket) {
        if (!socket.isOpen()) {
            return;
        }
        try (socket) {
            socket.setOption(StandardSocketOptions.SO_LINGER, 0);
        } catch (IOException alreadyGone) {
            Logging.LOG.log(Level.TRACE, () -> "a socket was closed before its reset");
        }
    }
}
