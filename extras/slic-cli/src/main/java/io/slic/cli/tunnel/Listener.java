package io.slic.cli.tunnel;

import io.slic.cli.console.Logging;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.server.BoundPort;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.channels.ServerSocketChannel;
import java.util.List;

/**
 * The listening sockets of one place: one, or one for each loopback address.
 *
 * @param address the first one's address, with the port that was picked
 * @param owners what to close
 */
record Listener(SocketAddress address, List<ServerSocketChannel> channels, List<? extends Closeable> owners)
        implements Closeable {
    private static final int BACKLOG = 4096;
    private static final int PICKS = 16;
    private static final String IPV6_LOOPBACK = "::1";

    static Listener bind(Place where) throws IOException {
        try {
            return switch (where) {
                case Place.Unix unix -> of(BoundPort.bind(unix.address()));
                case Place.Port(Endpoint port, boolean both) ->
                    both && hasIpv6Loopback() ? onBothLoopbacks(port) : of(List.of(open(port.host(), port.port())));
            };
        } catch (IOException | IllegalArgumentException | UnsupportedOperationException e) {
            throw new IOException("cannot listen on " + where, e);
        }
    }

    @Override
    public void close() throws IOException {
        for (Closeable owner : owners) {
            owner.close();
        }
    }

    private static Listener of(BoundPort unix) {
        return new Listener(unix.address(), List.of(unix.channel()), List.of(unix));
    }

    private static Listener of(List<ServerSocketChannel> channels) throws IOException {
        return new Listener(channels.getFirst().getLocalAddress(), channels, channels);
    }

    /** A port that was picked for one address may be taken on the other, and then another is picked. */
    private static Listener onBothLoopbacks(Endpoint where) throws IOException {
        for (int left = where.port() == 0 ? PICKS : 0; ; left--) {
            ServerSocketChannel first = open(where.host(), where.port());
            int port = first.socket().getLocalPort();
            try {
                return of(List.of(first, open(IPV6_LOOPBACK, port)));
            } catch (IOException taken) {
                if (left == 0) {
                    Logging.LOG.log(Level.WARNING, "port " + port + " is on 127.0.0.1 only, and not on ::1", taken);
                    return of(List.of(first));
                }
                first.close();
            }
        }
    }

    private static boolean hasIpv6Loopback() {
        try {
            open(IPV6_LOOPBACK, 0).close();
            return true;
        } catch (IOException | IllegalArgumentException | UnsupportedOperationException none) {
            return false;
        }
    }

    private static ServerSocketChannel open(String name, int port) throws IOException {
        InetAddress host = InetAddress.getAllByName(name)[0];
        // Left to itself, the JDK would take 0.0.0.0 to mean every IPv6 address as well.
        ServerSocketChannel channel = ServerSocketChannel.open(
                host instanceof Inet4Address ? StandardProtocolFamily.INET : StandardProtocolFamily.INET6);
        try {
            return channel.bind(new InetSocketAddress(host, port), BACKLOG);
        } catch (IOException | RuntimeException e) {
            channel.close();
            throw e;
        }
    }
}
