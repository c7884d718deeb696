package io.slic.socket;

import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.tcp.SlicClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * Makes sockets whose connections are streams of one Slic connection. The peer is a {@link SlicServerSocketFactory} or
 * {@code slic tunnel-server}, and it is the peer that gives a host and a port their meaning, so a name need not be
 * known here.
 *
 * <p>Any thread may call any method. Those that connect block, and the sockets block and throw as the JDK's do.
 */
public final class SlicSocketFactory extends SocketFactory {
    private final Dial.Route route;

    /**
     * Makes a factory from text, for software that takes a class name and one argument, as the PostgreSQL driver does.
     * All factories made from the same text share one reconnecting client, which lasts as long as the JVM.
     *
     * <p>The text is a list with commas between its items:
     *
     * <ul>
     *   <li>{@code HOST:PORT}, {@code [IPv6]:PORT} or {@code unix:PATH}: a Slic server; there may be several
     *   <li>{@code ca=FILE}: the certificates to trust, in PEM, in place of the JVM's
     *   <li>{@code cert=FILE} and {@code key=FILE}: this side's certificate chain and its unencrypted PKCS#8 key, in PEM
     *   <li>{@code plaintext}: no TLS, as a Unix socket requires
     * </ul>
     *
     * <p>With only addresses, TLS comes from the default {@link javax.net.ssl.SSLContext}.
     *
     * @param settings such as {@code gateway:4433,ca=ca.pem,cert=client.pem,key=client.key}
     * @throws IllegalArgumentException if the text is malformed or a file cannot be used
     */
    public SlicSocketFactory(String settings) {
        this(SharedClients.get(settings)::connection);
    }

    private SlicSocketFactory(Dial.Route route) {
        this.route = route;
    }

    /**
     * Makes a factory over a reconnecting client. A lost connection resets its sockets, and later ones use the next.
     *
     * @param client the client, which stays the caller's to close
     * @return the factory
     */
    public static SlicSocketFactory of(SlicClient client) {
        return new SlicSocketFactory(client::connection);
    }

    /**
     * Makes a factory over one connection.
     *
     * @param connection a connection of either role, which stays the caller's to close
     * @return the factory
     */
    public static SlicSocketFactory of(SlicConnection connection) {
        requireNonNull(connection, "connection");
        return new SlicSocketFactory(() -> connection);
    }

    @Override
    public Socket createSocket() throws IOException {
        return new StreamSocket(new StreamSocketImpl(route));
    }

    @Override
    public Socket createSocket(@Nullable String host, int port) throws IOException {
        return createSocket(host, port, null, 0);
    }

    @Override
    public Socket createSocket(@Nullable String host, int port, @Nullable InetAddress localAddress, int localPort)
            throws IOException {
        InetSocketAddress target = host == null || host.isEmpty()
                ? new InetSocketAddress(InetAddress.getLoopbackAddress(), port)
                : InetSocketAddress.createUnresolved(host, port);
        return connect(target, new InetSocketAddress(localAddress, localPort));
    }

    @Override
    public Socket createSocket(InetAddress address, int port) throws IOException {
        return createSocket(address, port, null, 0);
    }

    @Override
    public Socket createSocket(InetAddress address, int port, @Nullable InetAddress localAddress, int localPort)
            throws IOException {
        var target = new InetSocketAddress(requireNonNull(address, "address"), port);
        return connect(target, new InetSocketAddress(localAddress, localPort));
    }

    private Socket connect(InetSocketAddress target, InetSocketAddress local) throws IOException {
        Socket socket = createSocket();
        socket.bind(local);
        socket.connect(target);
        return socket;
    }
}
