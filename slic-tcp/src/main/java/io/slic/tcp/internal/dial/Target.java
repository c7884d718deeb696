package io.slic.tcp.internal.dial;

import io.slic.internal.support.BlockingPool;
import io.slic.tcp.WebSocketAddress;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A server as the user named it, and the way there.
 *
 * @param host the name that its certificate must have, fixed at the start because a reverse lookup by anyone changes
 *     what an {@link InetSocketAddress} calls itself
 */
public record Target(
        SocketAddress address,
        String host,
        @Nullable ProxyServer proxy,
        @Nullable WebSocketAddress webSocket) {
    /** A lookup cannot be interrupted, and holds its thread until the resolver gives up. */
    private static final BlockingPool LOOKUPS = new BlockingPool("slic-lookup", 512);

    public static Target of(SocketAddress address, @Nullable ProxyServer proxy) {
        if (address instanceof WebSocketAddress webSocket) {
            return new Target(
                    webSocket.socketAddress(), webSocket.socketAddress().getHostString(), proxy, webSocket);
        }
        if (address instanceof InetSocketAddress inet) {
            return new Target(address, inet.getHostString(), proxy, null);
        }
        if (proxy != null) {
            throw new IllegalArgumentException("a proxy needs a TCP address, not " + address);
        }
        return new Target(address, "", null, null);
    }

    public Target through(@Nullable ProxyServer other) {
        return of(webSocket == null ? address : webSocket, other);
    }

    /** The same server's name, at just one of its addresses. */
    public Target at(SocketAddress resolved) {
        return new Target(resolved, host, proxy, webSocket);
    }

    /** Whether {@link #lookUp} blocks, and may give several addresses. */
    public boolean needsLookup() {
        return firstHop() instanceof InetSocketAddress inet && inet.isUnresolved();
    }

    /** Where sockets connect to, which is the proxy if there is one. The two IP families take turns. */
    public List<SocketAddress> lookUp() throws UnknownHostException {
        if (!(firstHop() instanceof InetSocketAddress name && name.isUnresolved())) {
            return List.of(address);
        }
        return interleave(List.of(InetAddress.getAllByName(name.getHostString()))).stream()
                .<SocketAddress>map(each -> new InetSocketAddress(each, name.getPort()))
                .toList();
    }

    public CompletableFuture<List<SocketAddress>> lookUpInBackground() {
        return needsLookup() ? LOOKUPS.submit(this::lookUp) : CompletableFuture.completedFuture(List.of(address));
    }

    /** A name that stands for just one of its addresses is followed by that one. */
    @Override
    public String toString() {
        if (!(address instanceof InetSocketAddress inet)) {
            return address.toString();
        }
        String ip = inet.isUnresolved() ? host : inet.getAddress().getHostAddress();
        return (webSocket == null ? IpLiteral.authority(host, inet.getPort()) : webSocket.toString())
                + (ip.equals(host) ? "" : " (" + ip + ")");
    }

    /** RFC 8305, section 4: a family that is broken as a whole then costs one delay, not one for each address. */
    static List<InetAddress> interleave(List<InetAddress> preferred) {
        boolean firstFamily = preferred.getFirst() instanceof Inet4Address;
        List<InetAddress> turns = new ArrayList<>();
        List<InetAddress> others = new ArrayList<>();
        preferred.forEach(each -> (each instanceof Inet4Address == firstFamily ? turns : others).add(each));
        for (int i = 0; i < others.size(); i++) {
            turns.add(Math.min(2 * i + 1, turns.size()), others.get(i));
        }
        return turns;
    }

    private SocketAddress firstHop() {
        return proxy == null ? address : proxy.address();
    }
}
