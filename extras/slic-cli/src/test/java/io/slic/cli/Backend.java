package io.slic.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;

/** A loopback port behind a tunnel, whose connections the test itself accepts and drives. */
public final class Backend implements AutoCloseable {
    private static final int PATIENCE_MILLIS = 30_000;

    private final ServerSocket listener;

    /** The two ends of one connection through a tunnel. */
    public record Link(Socket client, Socket backend) implements AutoCloseable {
        public void assertWorks() throws IOException {
            client.getOutputStream().write(1);
            assertThat(backend.getInputStream().read()).isEqualTo(1);
            backend.getOutputStream().write(2);
            assertThat(client.getInputStream().read()).isEqualTo(2);
        }

        @Override
        public void close() throws IOException {
            try (client) {
                backend.close();
            }
        }
    }

    public Backend() throws IOException {
        listener = new ServerSocket(0, 2000, InetAddress.getLoopbackAddress());
        listener.setSoTimeout(PATIENCE_MILLIS);
    }

    public static Socket dial(int port) throws IOException {
        var socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout(PATIENCE_MILLIS);
        return socket;
    }

    public static int freePort() throws IOException {
        try (var probe = new Backend()) {
            return probe.port();
        }
    }

    public int port() {
        return listener.getLocalPort();
    }

    public String address() {
        return "127.0.0.1:" + port();
    }

    public Socket accept() throws IOException {
        Socket socket = listener.accept();
        socket.setSoTimeout(PATIENCE_MILLIS);
        return socket;
    }

    public Link linkThrough(int port) throws IOException {
        return new Link(dial(port), accept());
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
