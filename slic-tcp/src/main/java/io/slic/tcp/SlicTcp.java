package io.slic.tcp;

import static java.util.Objects.requireNonNull;

import io.slic.DuplexConnection;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.internal.spi.Internals;
import io.slic.tcp.internal.dial.Dialer;
import io.slic.tcp.internal.dial.OwnTransport;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.link.ChannelTransport;
import io.slic.tcp.internal.link.SocketTransport;
import io.slic.tcp.internal.spi.Sessions;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/**
 * Makes Slic connections on sockets. An address is a {@link InetSocketAddress} (IPv4 or IPv6), a {@link WebSocketAddress} or a {@link
 * java.net.UnixDomainSocketAddress}; TLS on the last is an {@link IllegalArgumentException}.
 *
 * <p>Any thread may call these methods. {@code connect} blocks for the socket, the TLS handshake and the Slic
 * handshake, each within the handshake timeout. An unresolved address is looked up then. If its host has several
 * addresses, each gets a quarter of a second before the next is tried beside it, and the first to finish is used.
 */
public final class SlicTcp {
    static {
        Internals.provide(Sessions.class, new SessionAccess());
    }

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
        return new SocketTransport(socket);
    }

    /**
     * Makes a transport of a connected TCP or Unix channel. It turns Nagle's algorithm off, and sets the blocking mode
     * as it needs. A connection that is given this very transport needs no thread of its own.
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

    static Duration checkResumeTime(Duration time) {
        if (time.isNegative()) {
            throw new IllegalArgumentException("resumeWithin must not be negative: " + time);
        }
        return time;
    }

    static void checkTlsPossible(SocketAddress address, @Nullable SlicTls tls) {
        if (tls != null
                && !(address instanceof InetSocketAddress
                        || address instanceof WebSocketAddress
                        || address instanceof OwnTransport)) {
            throw new IllegalArgumentException("TLS needs a TCP address, not " + address);
        }
    }

    private static SlicConnection dial(SocketAddress address, @Nullable SlicTls tls, SlicOptions options)
            throws IOException {
        checkTlsPossible(requireNonNull(address, "address"), tls);
        return Dialer.connect(Target.of(address, null), new ClientHandshakes(tls, options, Duration.ZERO).dialPlan());
    }
}
