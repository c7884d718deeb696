package io.slic.faults;

import io.slic.tcp.SlicTcp;
import io.slic.tcp.TestTls;
import io.slic.testkit.DuplexPair;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;

/** Two sockets connected to each other over loopback. */
record SocketPair(Socket client, Socket server) {
    static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    static final SSLContext CLIENT_TLS = TestTls.anonymousClient();
    static final SSLContext SERVER_TLS = TestTls.server();

    /** Backed by channels, as the sockets are that the library makes. */
    static SocketPair tcp() throws IOException {
        try (var listener = ServerSocketChannel.open().bind(ANY_PORT)) {
            return new SocketPair(
                    SocketChannel.open(listener.getLocalAddress()).socket(),
                    listener.accept().socket());
        }
    }

    static SocketPair classicTcp() throws IOException {
        try (var listener = new ServerSocket(0, 1, ANY_PORT.getAddress())) {
            return new SocketPair(new Socket(listener.getInetAddress(), listener.getLocalPort()), listener.accept());
        }
    }

    static SocketPair tls(String version) throws Exception {
        SocketPair plain = classicTcp();
        SSLSocket client = layer(CLIENT_TLS, plain.client(), version);
        SSLSocket server = layer(SERVER_TLS, plain.server(), version);
        server.setUseClientMode(false);
        var answer = Call.run(server::startHandshake);
        client.startHandshake();
        answer.get();
        return new SocketPair(client, server);
    }

    /** Names the same port each time, so that sessions are resumed and handshakes are quick. */
    static SSLSocket layer(SSLContext context, Socket plain, String version) throws IOException {
        plain.setTcpNoDelay(true);
        var socket = (SSLSocket) context.getSocketFactory().createSocket(plain, "localhost", 1, true);
        socket.setEnabledProtocols(new String[] {version});
        return socket;
    }

    DuplexPair wrap() throws IOException {
        return DuplexPair.of(SlicTcp.wrap(client), SlicTcp.wrap(server));
    }
}
