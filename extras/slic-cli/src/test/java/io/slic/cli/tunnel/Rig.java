package io.slic.cli.tunnel;

import io.slic.SlicOptions;
import io.slic.cli.Backend;
import io.slic.cli.Printed;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.stream.Stream;

/** A tunnel server and its clients in this JVM, with limits that no flag sets. */
final class Rig implements Closeable {
    private final Printed printed;
    private final Limits limits;
    private final SlicOptions options;
    private final SlicServer server;
    private final Deque<Closeable> owned = new ConcurrentLinkedDeque<>();

    /** Makes a connection that the tunnel forwards to one backend. */
    interface Entrance {
        Socket dial() throws IOException;
    }

    /** Each side lets the other open {@code streams} streams. */
    Rig(Printed printed, int streams, Limits limits, String... allowed) throws IOException {
        this.printed = printed;
        this.limits = limits;
        var rules = Stream.of(allowed).map(new AllowList.Converter()::convert).toList();
        var tunnel = new TunnelServer(
                new Rules(rules, List.of(Places.bind("0")), null), AllowList.NOTHING, limits, List.of());
        owned.push(tunnel::close);
        options = SlicOptions.builder().maxBidirectionalStreams(streams).build();
        server = own(SlicServer.builder().options(options).start(tunnel));
    }

    <T extends Closeable> T own(T resource) {
        owned.push(resource);
        return resource;
    }

    /** Starts a client that reaches each backend by {@code -L}, {@code -R} or {@code -D}. */
    List<Entrance> client(String way, Backend... backends) throws IOException, InterruptedException {
        List<Forward> forwards = Stream.of(backends)
                .map(backend -> Forward.parse("0:" + backend.address()))
                .toList();
        List<Integer> ports = start(
                way.equals("-L") ? forwards : List.of(),
                way.equals("-R") ? forwards : List.of(),
                way.equals("-D") ? List.of(Places.bind("0")) : List.of());
        var entrances = new ArrayList<Entrance>();
        for (int i = 0; i < backends.length; i++) {
            int port = ports.get(way.equals("-D") ? 0 : i);
            int target = backends[i].port();
            entrances.add(() -> own(way.equals("-D") ? bySocks(port, target) : Backend.dial(port)));
        }
        return entrances;
    }

    /** Returns the client's ports in the order of its output. Both ends print a remote one, so it counts once. */
    List<Integer> start(List<Forward> local, List<Forward> remote, List<Place> socks)
            throws IOException, InterruptedException {
        int before = printed.out().size();
        var builder = SlicClient.builder().addAddress(server.address()).options(options);
        TunnelClient client = own(new TunnelClient(List.of("the server"), builder, remote, limits, List.of()));
        client.bind(local, socks);
        client.connect();
        client.start(false);
        return printed.out().stream()
                .skip(before)
                .map(line -> Integer.parseInt(line.substring(line.lastIndexOf(':') + 1)))
                .distinct()
                .toList();
    }

    @Override
    public void close() throws IOException {
        for (Closeable resource : owned) {
            resource.close();
        }
    }

    private static Socket bySocks(int port, int target) throws IOException {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        var socket = new Socket(new Proxy(Proxy.Type.SOCKS, new InetSocketAddress(loopback, port)));
        socket.connect(new InetSocketAddress(loopback, target), 30_000);
        socket.setSoTimeout(30_000);
        return socket;
    }
}
