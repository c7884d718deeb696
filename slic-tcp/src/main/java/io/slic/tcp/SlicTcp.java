package io.slic.tcp;

import java.time.Duration;

import io.slic.internal.spi.Internals;
import io.slic.tcp.internal.spi.Sessions;

import static java.net.StandardSocketOptions.SO_KEEPALIVE;
import static java.util.Objects.requireNonNull;

import io.slic.DuplexConnection;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.Link;
import io.slic.tcp.internal.dial.DialPlan;
import io.slic.tcp.internal.dial.Dialer;
import io.slic.tcp.internal.dial.OwnTransport;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.link.ChannelLink;
import io.slic.tcp.internal.link.ChannelTransport;
import io.slic.tcp.internal.link.SocketTransport;
import io.slic.tcp.internal.server.Acceptor;
import io.slic.tcp.internal.tls.TlsHandshake;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.nio.channels.SocketChannel;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/**
 * Makes Slic connections on sockets. An address is a {@link InetSocketAddress} (IPv4 or IPv6) or a {@link
 * java.net.UnixDomainSocketAddress}; TLS needs the former, and is an {@link IllegalArgumentException} otherwise.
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

    static DialPlan<SlicConnection> dialPlan(@Nullable SlicTls tls, SlicOptions options) {
        return DialPlan.toSlic(
                tls != null,
                options.handshakeTimeout(),
                (transport, host) -> Handshakes.client(transport, () -> linkOf(transport), host, tls, options));
    }

    static Acceptor.Handshake answering(@Nullable SlicTls tls, SlicOptions options) {
        if (tls != null) {
            // The JDK reads its policy files at first use, and never tries again if descriptors had run out by then.
            var unused = tls.serverEngine();
        }
        return new Acceptor.Handshake() {
            @Override
            public CompletableFuture<SlicConnection> start(Closeable transport, BooleanSupplier hasRoom) {
                return Handshakes.server(transport, () -> linkOf(transport), tls, options, hasRoom);
            }

            @Override
            public boolean isBehind() {
                return tls != null && TlsHandshake.areWorkersBehind();
            }
        };
    }

    static Duration checkResumeTime(Duration time) {
        if (time.isNegative()) {
            throw new IllegalArgumentException("resumeWithin must not be negative: " + time);
        }
        return time;
    }

    static void checkTlsPossible(SocketAddress address, @Nullable SlicTls tls) {
        if (tls != null && !(address instanceof InetSocketAddress || address instanceof OwnTransport)) {
            throw new IllegalArgumentException("TLS needs a TCP address, not " + address);
        }
    }

    /** The transport is a socket that the library has connected or accepted, or one of the application's. */
    private static Link linkOf(Closeable transport) throws IOException {
        if (!(transport instanceof SocketChannel channel)) {
            return Connections.INSTANCE.linkOf((DuplexConnection) transport);
        }
        // With no idle timeout there are no Pings, and only TCP can find that the peer has gone.
        if (channel.supportedOptions().contains(SO_KEEPALIVE)) {
            channel.setOption(SO_KEEPALIVE, true);
        }
        return new ChannelLink(channel);
    }

    private static SlicConnection dial(SocketAddress address, @Nullable SlicTls tls, SlicOptions options)
            throws IOException {
        checkTlsPossible(requireNonNull(address, "address"), tls);
        return Dialer.connect(Target.of(address, null), dialPlan(tls, options));
    }
}
