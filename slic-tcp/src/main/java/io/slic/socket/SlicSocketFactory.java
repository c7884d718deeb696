package io.slic.socket;

import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.socket.internal.impl.JakartaMail;
import io.slic.socket.internal.impl.Route;
import io.slic.socket.internal.impl.StreamSocket;
import io.slic.socket.internal.settings.SharedClient;
import io.slic.tcp.SlicClient;
import java.io.Closeable;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * Makes sockets whose connections are streams of one Slic connection. The peer is a {@link SlicServerSocketFactory} or
 * {@code slic tunnel-server}, and it is the peer that gives a host and a port their meaning, so a name need not be
 * known here.
 *
 * <p>Any thread may call any method. Those that connect block, and the sockets block and throw as the JDK's do.
 */
public final class SlicSocketFactory extends SocketFactory implements Closeable {
    private static final String PROPERTY = "slic.socket";

    private final Route route;
    private volatile boolean closed;

    /**
     * Makes a factory from the text in the system property {@code slic.socket}, for software that takes only a class
     * name, as the MariaDB driver does.
     *
     * @throws IllegalArgumentException if the property is missing or malformed, or a file cannot be used
     * @see #SlicSocketFactory(String)
     */
    public SlicSocketFactory() {
        this((String) null);
    }

    /**
     * Makes a factory from text, for software that takes a class name and one argument, as the PostgreSQL driver does.
     * All factories made from the same text share one reconnecting client, which lets its connection go ten seconds
     * after its last socket was closed.
     *
     * <p>The text is a list with commas between its items:
     *
     * <ul>
     *   <li>{@code HOST:PORT}, {@code [IPv6]:PORT} or {@code unix:PATH}: a Slic server; there may be several
     *   <li>{@code ca=FILE}: the certificates to trust, in place of the JVM's
     *   <li>{@code cert=FILE} and {@code key=FILE}: this side's certificate chain and its key, in any form that {@link
     *       io.slic.tcp.SlicTls.Builder} reads; {@code key-alias=NAME} picks an entry of a store
     *   <li>{@code password-file=FILE} or {@code password-env=NAME}: where their password is; the same with {@code key-}
     *       or {@code ca-} in front serve a key inside a store and a store of authorities
     *   <li>{@code proxy=URL}: an HTTP or SOCKS5 proxy on the way to the servers
     *   <li>{@code plaintext}: no TLS, as a Unix socket requires
     * </ul>
     *
     * <p>With only addresses, TLS comes from the default {@link javax.net.ssl.SSLContext}.
     *
     * @param settings such as {@code gateway:4433,ca=ca.pem,cert=client.pem,key=client.key}, or null for the system
     *     property {@code slic.socket}
     * @throws IllegalArgumentException if the text is missing or malformed, or a file cannot be used
     */
    public SlicSocketFactory(@Nullable String settings) {
        this(SharedClient.of(orProperty(settings)));
    }

    private SlicSocketFactory(Route route) {
        this.route = route;
    }

    /**
     * Makes a factory as {@link #SlicSocketFactory()} does, for software that calls this method on a class that it was
     * given by name, as JNDI and Jakarta Mail do. It never gives the JDK's factory.
     *
     * @return a {@code SlicSocketFactory}
     * @throws IllegalArgumentException if the property is missing or malformed, or a file cannot be used; Jakarta Mail
     *     would connect directly then, so it gets a factory whose sockets fail with that message
     */
    public static SocketFactory getDefault() {
        try {
            return new SlicSocketFactory();
        } catch (IllegalArgumentException mistake) {
            if (!JakartaMail.isCalling()) {
                throw mistake;
            }
            return new SlicSocketFactory(() -> {
                throw new ConnectException(mistake.getMessage());
            });
        }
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
        if (closed) {
            throw new SocketException("The Slic socket factory is closed");
        }
        return new StreamSocket(route);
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

    /**
     * Makes no more sockets, and leaves open ones alone. A factory made from text also closes its Slic connection, unless
     * a socket still uses that, and blocks as {@link SlicClient#close} does. Other factories of that text connect again
     * when they need to. Only a program that unloads this library needs to call this.
     *
     * @throws IOException if what a closed socket wrote may not have been delivered
     */
    @Override
    public void close() throws IOException {
        closed = true;
        if (route instanceof SharedClient shared) {
            shared.closeIfUnused();
        }
    }

    private static String orProperty(@Nullable String settings) {
        String text = settings != null ? settings : System.getProperty(PROPERTY);
        if (text == null || text.isBlank()) {
            throw new IllegalArgumentException("the Slic socket factory needs a server's HOST:PORT, in -D" + PROPERTY
                    + "=TEXT or as its argument (socketFactoryArg)");
        }
        return text;
    }

    private Socket connect(InetSocketAddress target, InetSocketAddress local) throws IOException {
        Socket socket = createSocket();
        socket.bind(local);
        socket.connect(target);
        return socket;
    }
}
