package io.slic.tcp;

import static java.util.Objects.requireNonNull;

import io.slic.DuplexConnection;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.nio.channels.SocketChannel;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/**
 * Makes Slic connections on sockets. An address is a {@link java.net.InetSocketAddress} (IPv4 or IPv6) or a {@link
 * java.net.UnixDomainSocketAddress}; TLS needs the former, and is an {@link IllegalArgumentException} otherwise.
 *
 * <p>Any thread may call these methods. {@code connect} blocks for the socket, the TLS handshake and the Slic
 * handshake, each within the handshake timeout. An unresolved address is looked up then, and each address of its host
 * is tried in turn.
 */
public final class SlicTcp {
    private SlicTcp() {}

    /**
     * Connects with no encryption and the default options.
     *
     * @param address the server
     * @return the connection
     * @throws IOException if it cannot be made
     */
    public static SlicConnection connect(SocketAddress address) throws IOException {
        return dial(address, null, SlicOptions.defaults());
    }

    /**
     * Connects with no encryption.
     *
     * @param address the server
     * @param options this side's limits and timeouts
     * @return the connection
     * @throws IOException if it cannot be made
     */
    public static SlicConnection connect(SocketAddress address, SlicOptions options) throws IOException {
        return dial(address, null, options);
    }

    /**
     * Connects over TLS with the default options.
     *
     * @param address the server
     * @param tls how to use TLS
     * @return the connection
     * @throws IOException if it cannot be made
     */
    public static SlicConnection connect(SocketAddress address, SlicTls tls) throws IOException {
        return connect(address, tls, SlicOptions.defaults());
    }

    /**
     * Connects over TLS.
     *
     * @param address the server
     * @param tls how to use TLS
     * @param options this side's limits and timeouts
     * @return the connection
     * @throws IOException if it cannot be made
     */
    public static SlicConnection connect(SocketAddress address, SlicTls tls, SlicOptions options) throws IOException {
        return dial(address, requireNonNull(tls, "tls"), options);
    }

    /**
     * Listens with no encryption. It does not block.
     *
     * @param address where to bind; port 0 picks a free one
     * @param options the limits and timeouts of each connection
     * @return the listener
     * @throws IOException if the address cannot be bound
     */
    public static SlicListener listen(SocketAddress address, SlicOptions options) throws IOException {
        return new SlicListener(address, null, options);
    }

    /**
     * Listens for TLS. It does not block.
     *
     * @param address where to bind; port 0 picks a free one
     * @param tls how to use TLS
     * @param options the limits and timeouts of each connection
     * @return the listener
     * @throws IOException if the address cannot be bound
     */
    public static SlicListener listen(SocketAddress address, SlicTls tls, SlicOptions options) throws IOException {
        return new SlicListener(address, requireNonNull(tls, "tls"), options);
    }

    /**
     * Makes a transport of a connected socket, for {@link SlicConnection#client} or {@link SlicConnection#server}. It
     * turns Nagle's algorithm and the read timeout off. An {@link SSLSocket} is used as the caller set it up, so
     * verifying the host name is the caller's part; this blocks for its handshake if that is not done. The JDK
     * reads and writes while it closes an {@code SSLSocket}, so a peer can delay the release of such a socket, though not
     * the end of its connection. {@code connect} and {@code listen} have no such weakness.
     *
     * @param socket a connected socket, which the transport then owns
     * @return the transport
     * @throws IOException if the socket is closed or not connected, or its TLS handshake fails
     */
    public static DuplexConnection wrap(Socket socket) throws IOException {
        SocketChannel channel = socket instanceof SSLSocket ? null : socket.getChannel();
        if (channel != null) {
            return wrap(channel);
        }
        socket.setTcpNoDelay(true);
        return new SocketTransport(socket, socket);
    }

    /**
     * Makes a transport of a connected TCP or Unix channel. It puts the channel in blocking mode and turns Nagle's
     * algorithm off.
     *
     * @param channel a connected channel, which the transport then owns
     * @return the transport
     * @throws IOException if the channel is closed or not connected
     */
    public static DuplexConnection wrap(SocketChannel channel) throws IOException {
        if (!channel.isConnected()) {
            throw new SocketException("the channel is not connected");
        }
        return new ChannelTransport(channel);
    }

    static SlicConnection dial(SocketAddress address, @Nullable SlicTls tls, SlicOptions options) throws IOException {
        requireNonNull(address, "address");
        return SlicConnection.client(Transports.dial(address, tls, options.handshakeTimeout()), options);
    }
}
