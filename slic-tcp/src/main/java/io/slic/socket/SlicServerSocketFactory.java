package io.slic.socket;

import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.StreamHandler;
import io.slic.socket.internal.impl.Switchboard;
import io.slic.tcp.SlicClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import javax.net.ServerSocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * Makes server sockets that accept the sockets of a peer's {@link SlicSocketFactory}. Each factory has its own ports,
 * none of them the operating system's. A connection goes to the server socket on the port that it asks for, whatever
 * host it names and whatever address that socket is bound to.
 *
 * <p>The factory is a {@link StreamHandler}: give it to a {@link io.slic.tcp.SlicServer}, or let {@code of} serve a
 * connection with it. Any thread may call any method, and only {@link #handle} blocks. The server sockets block and
 * throw as the JDK's do.
 */
public final class SlicServerSocketFactory extends ServerSocketFactory implements StreamHandler {
    private final Switchboard switchboard = new Switchboard();

    private SlicServerSocketFactory() {}

    /** {@return a factory that serves the streams given to {@link #handle}, from any number of connections} */
    public static SlicServerSocketFactory create() {
        return new SlicServerSocketFactory();
    }

    /**
     * Serves every stream that the peer opens on one connection, in the background. When the connection has ended and
     * its sockets have been accepted and closed, the server sockets close.
     *
     * @param connection a connection of either role, on which nothing else accepts streams; it stays the caller's
     * @return the factory
     */
    public static SlicServerSocketFactory of(SlicConnection connection) {
        requireNonNull(connection, "connection");
        var factory = create();
        factory.switchboard.serve(connection);
        return factory;
    }

    /**
     * Serves every stream that the client's server opens back, in the background. This connects the client and keeps
     * it connected. When the client is closed and its sockets have been accepted and closed, the server sockets close.
     *
     * @param client a client on whose connections nothing else accepts streams; it stays the caller's
     * @return the factory
     */
    public static SlicServerSocketFactory of(SlicClient client) {
        requireNonNull(client, "client");
        var factory = create();
        factory.switchboard.serve(client);
        return factory;
    }

    /**
     * Chooses the remote address of sockets that connect from now on. By default it is the IP address of the Slic peer,
     * so that a peer cannot talk its way past a program's address checks.
     *
     * @param trusted true to report the original address that the peer claims, as suits a peer that is a relay
     */
    public void setOriginsTrusted(boolean trusted) {
        switchboard.setOriginsTrusted(trusted);
    }

    /**
     * Offers a stream to the server socket that it asks for, and blocks until its socket has been closed. So the bounds
     * on handlers bound the sockets, and a shutdown waits for them. An interrupt resets the socket. A stream with a bad
     * preamble is ended and logged at {@code DEBUG}.
     *
     * @param stream a stream that the peer opened
     */
    @Override
    public void handle(SlicStream stream) {
        switchboard.handle(stream);
    }

    @Override
    public ServerSocket createServerSocket() {
        return switchboard.newServerSocket();
    }

    @Override
    public ServerSocket createServerSocket(int port) throws IOException {
        return createServerSocket(port, 0);
    }

    @Override
    public ServerSocket createServerSocket(int port, int backlog) throws IOException {
        return createServerSocket(port, backlog, null);
    }

    @Override
    public ServerSocket createServerSocket(int port, int backlog, @Nullable InetAddress address) throws IOException {
        ServerSocket socket = createServerSocket();
        socket.bind(new InetSocketAddress(address, port), backlog);
        return socket;
    }
}
