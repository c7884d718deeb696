package io.slic.compat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;

/** Ports of the one address that these tests listen on. */
final class Loopback {
    static final InetAddress ADDRESS = InetAddress.getLoopbackAddress();

    private Loopback() {}

    static ServerSocket listen(int port) throws IOException {
        return new ServerSocket(port, 50, ADDRESS);
    }

    static int freePort() throws IOException {
        try (ServerSocket probe = listen(0)) {
            return probe.getLocalPort();
        }
    }

    static boolean isListening(int port) {
        try {
            new Socket(ADDRESS, port).close();
            return true;
        } catch (IOException refused) {
            return false;
        }
    }
}
