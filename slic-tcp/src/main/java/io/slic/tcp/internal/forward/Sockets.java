package io.slic.tcp.internal.forward;

import io.slic.internal.support.DeferredLogger;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.SocketException;
import java.net.SocketOption;
import java.net.StandardSocketOptions;
import java.nio.channels.SocketChannel;
import jdk.net.ExtendedSocketOptions;

/** How forwarded sockets are set up and ended, TCP or Unix. */
public final class Sockets {
    // The system's two hours would be too late for a peer that has vanished, and for most NAT tables.
    private static final int KEEP_IDLE_SECONDS = 60;
    private static final int KEEP_INTERVAL_SECONDS = 15;

    private Sockets() {}

    /** Until {@link #endOutput}, any close is a reset, even the kernel's when this process is killed. */
    public static void prepare(SocketChannel socket) throws IOException {
        try {
            socket.setOption(StandardSocketOptions.SO_LINGER, 0);
            setIfSupported(socket, StandardSocketOptions.TCP_NODELAY, true);
            setIfSupported(socket, ExtendedSocketOptions.TCP_KEEPIDLE, KEEP_IDLE_SECONDS);
            setIfSupported(socket, ExtendedSocketOptions.TCP_KEEPINTERVAL, KEEP_INTERVAL_SECONDS);
            setIfSupported(socket, StandardSocketOptions.SO_KEEPALIVE, true);
        } catch (SocketException wasReset) {
            // macOS takes no option then, and what the peer said first is still to be read.
            DeferredLogger.LOG.log(Level.TRACE, () -> "a socket was reset before its options were set");
        }
    }

    private static <T> void setIfSupported(SocketChannel socket, SocketOption<T> option, T value) throws IOException {
        if (socket.supportedOptions().contains(option)) {
            socket.setOption(option, value);
        }
    }

    /** Ends the output, after which a close sends all that was written. Once the peer has ended too, macOS takes no option. */
    public static void endOutput(SocketChannel socket) throws IOException {
        socket.setOption(StandardSocketOptions.SO_LINGER, -1);
        socket.shutdownOutput();
    }

    /** Closes a socket so that its peer gets an error and not an end. One that is closed already stays as it is. */
    public static void reset(SocketChannel socket) {
        if (!socket.isOpen()) {
            return;
        }
        try (socket) {
            socket.setOption(StandardSocketOptions.SO_LINGER, 0);
        } catch (IOException alreadyGone) {
            DeferredLogger.LOG.log(Level.TRACE, () -> "a socket was closed before its reset");
        }
    }
}
