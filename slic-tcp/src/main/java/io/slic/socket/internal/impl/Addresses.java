package io.slic.socket.internal.impl;

import io.slic.tcp.internal.dial.IpLiteral;
import io.slic.tcp.internal.forward.Endpoint;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;

/** Makes the addresses that sockets report. Nothing here looks a name up, so a peer cannot make us ask the DNS. */
final class Addresses {
    static final int EPHEMERAL_PORTS = 16_384;

    private static final int FIRST_EPHEMERAL_PORT = 65_536 - EPHEMERAL_PORTS;
    private static final AtomicInteger PORTS_GIVEN = new AtomicInteger();
    private static final Pattern IPV6 = Pattern.compile("[0-9A-Fa-f]*:[0-9A-Fa-f:.]+");

    private Addresses() {}

    static int nextEphemeralPort() {
        return FIRST_EPHEMERAL_PORT + Math.floorMod(PORTS_GIVEN.getAndIncrement(), EPHEMERAL_PORTS);
    }

    /** An IPv6 address with a zone is none here. */
    static Optional<InetAddress> parseLiteral(String host) {
        return host.contains(":") && !IPV6.matcher(host).matches() ? Optional.empty() : IpLiteral.parseStrictly(host);
    }

    /** The IP address at one end of a connection, if its transport has one. */
    static Optional<InetAddress> ipOf(Optional<SocketAddress> end) {
        return end.map(address -> address instanceof InetSocketAddress inet ? inet.getAddress() : null);
    }

    /** The local address of a connected socket: a wildcard gives way to the address of the connection. */
    static InetSocketAddress localOf(InetSocketAddress bound, Optional<SocketAddress> connectionEnd) {
        return bound.getAddress().isAnyLocalAddress()
                ? new InetSocketAddress(ipOf(connectionEnd).orElse(InetAddress.getLoopbackAddress()), bound.getPort())
                : bound;
    }

    /** The target as the program named it, since the name may mean another address to the peer. */
    static Endpoint targetOf(InetSocketAddress address) throws UnknownHostException {
        String host = address.getHostString();
        try {
            return new Endpoint(IpLiteral.withoutBrackets(host), address.getPort());
        } catch (IllegalArgumentException badName) {
            throw new UnknownHostException(host + ": " + badName.getMessage());
        }
    }

    /** The remote address of a connected socket, which has to be resolved even if only the peer knows the name. */
    static InetSocketAddress remoteOf(InetSocketAddress asked, Endpoint reached) throws UnknownHostException {
        if (!asked.isUnresolved()) {
            return asked;
        }
        String host = targetOf(asked).host();
        InetAddress address = parseLiteral(host).orElse(null);
        if (address == null) {
            byte[] ip =
                    parseLiteral(reached.host()).map(InetAddress::getAddress).orElse(new byte[4]);
            address = InetAddress.getByAddress(host, ip);
        }
        return new InetSocketAddress(address, asked.getPort());
    }
}
