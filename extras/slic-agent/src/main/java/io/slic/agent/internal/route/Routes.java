package io.slic.agent.internal.route;

import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.dial.IpLiteral;
import io.slic.tcp.internal.forward.TargetPattern;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The {@code route=} items. A destination is routed if its name is, or if its address and port are those of something
 * routed, by whatever name the program came to them. Any thread may call any method.
 */
public final class Routes {
    /** Ways to say "this machine", which reach the same servers. */
    private static final List<String> LOCAL_HOSTS = List.of("localhost", "127.0.0.1", "::1");

    /** As long as the JDK keeps an answer by default. */
    private static final Duration FRESH = Duration.ofSeconds(30);

    private final List<TargetPattern> patterns;
    private final AddressBook book = new AddressBook();
    private final Map<String, Deadline> freshUntil = new ConcurrentHashMap<>();

    /** Looks nothing up. */
    public Routes(List<TargetPattern> patterns) {
        this.patterns = patterns;
    }

    /** Tells quickly whether anything on a port is routed. */
    public boolean hasPort(int port) {
        for (TargetPattern pattern : patterns) {
            if (pattern.hasPort(port)) {
                return true;
            }
        }
        return false;
    }

    /** Tells whether some port of a name is routed. */
    public boolean hasName(String name) {
        return patterns.stream().anyMatch(pattern -> pattern.hasHost(name));
    }

    /** Notes an address that a routed name has led to. */
    public void remember(String name, InetAddress address) {
        book.remember(plain(address), TargetPattern.canonical(name));
    }

    /** Gives an address to a routed name that has none here. */
    public InetAddress makeUp(String name) throws UnknownHostException {
        return InetAddress.getByAddress(
                name, book.makeUp(TargetPattern.canonical(name)).getAddress());
    }

    /** Gives the name that an address was made up for. */
    public Optional<String> madeUpFor(InetAddress address) {
        return book.madeUpFor(plain(address));
    }

    /** Gives what to ask the gateway for, unresolved, if a destination is routed. It may block to look names up. */
    public Optional<InetSocketAddress> targetOf(InetSocketAddress destination) {
        int port = destination.getPort();
        if (!hasPort(port)) {
            return Optional.empty();
        }
        String host = IpLiteral.withoutBrackets(destination.getHostString());
        return match(host, port)
                .or(() -> addressesOf(destination).stream()
                        .flatMap(address -> match(plain(address), port).stream())
                        .findFirst())
                .map(routed -> InetSocketAddress.createUnresolved(routed, port));
    }

    private Optional<String> match(String host, int port) {
        return patterns.stream()
                .filter(pattern -> pattern.matches(host, port))
                .findFirst()
                .map(pattern -> pattern.host().orElse(TargetPattern.canonical(host)));
    }

    private Optional<String> match(InetAddress address, int port) {
        Optional<String> madeUpFor = book.madeUpFor(address);
        if (madeUpFor.isPresent()) {
            return match(madeUpFor.get(), port);
        }
        List<String> hosts = new ArrayList<>(List.of(address.getHostAddress()));
        if (isThisMachine(address)) {
            hosts.addAll(LOCAL_HOSTS);
        }
        return firstMatch(hosts, port).or(() -> {
            lookUpRoutedHosts(port);
            return firstMatch(book.namesOf(address), port);
        });
    }

    private Optional<String> firstMatch(List<String> hosts, int port) {
        return hosts.stream().flatMap(host -> match(host, port).stream()).findFirst();
    }

    /**
     * A program may know an address without ever asking for its name. Only the first lookup of each name holds a connect
     * up, since that connect may have nothing to do with the name.
     */
    private void lookUpRoutedHosts(int port) {
        for (TargetPattern pattern : patterns) {
            pattern.host().filter(host -> pattern.hasPort(port)).ifPresent(this::keepFresh);
        }
    }

    private void keepFresh(String host) {
        Runnable refresh = () -> lookUp(host).forEach(address -> remember(host, address));
        Deadline fresh = freshUntil.get(host);
        if (fresh == null) {
            refresh.run();
            freshUntil.put(host, Deadline.after(FRESH));
        } else if (fresh.hasPassed() && freshUntil.replace(host, fresh, Deadline.after(FRESH))) {
            Thread.ofVirtual().name("slic-agent-lookup").start(refresh);
        }
    }

    /** An unresolved destination is on its way to a proxy, which would look it up. */
    private static List<InetAddress> addressesOf(InetSocketAddress destination) {
        return destination.isUnresolved() ? lookUp(destination.getHostString()) : List.of(destination.getAddress());
    }

    private static List<InetAddress> lookUp(String host) {
        try {
            return List.of(InetAddress.getAllByName(host));
        } catch (UnknownHostException unknownHere) {
            return List.of();
        }
    }

    private static boolean isThisMachine(InetAddress address) {
        return address.isAnyLocalAddress()
                || LOCAL_HOSTS.stream().map(TargetPattern::canonical).anyMatch(address.getHostAddress()::equals);
    }

    /** Drops the name and the zone, and turns an IPv4-mapped address into the IPv4 address that it reaches. */
    private static InetAddress plain(InetAddress address) {
        try {
            return InetAddress.getByAddress(address.getAddress());
        } catch (UnknownHostException impossibleLength) {
            throw new AssertionError(impossibleLength);
        }
    }
}
