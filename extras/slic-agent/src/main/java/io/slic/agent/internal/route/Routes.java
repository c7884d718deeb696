package io.slic.agent.internal.route;

import io.slic.internal.support.BlockingPool;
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
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;

/**
 * The {@code route=} items. A destination is routed if its name is, or if its address and port are those of something
 * routed, by whatever name the program came to them. Any thread may call any method.
 */
public final class Routes {
    /** Ways to say "this machine", which reach the same servers. */
    private static final List<String> LOCAL_HOSTS = List.of("localhost", "127.0.0.1", "::1");

    /** As long as the JDK keeps an answer by default. */
    private static final Duration FRESH = Duration.ofSeconds(30);

    /** Enough for the hosts file or a cache. */
    private static final int AT_HAND_MILLIS = 100;

    private static final BlockingPool LOOKUPS = new BlockingPool("slic-agent-lookup", 8);

    private final List<TargetPattern> patterns;
    private final BiConsumer<String, String> onMissed;
    private final AddressBook book = new AddressBook();
    private final Map<String, Deadline> freshUntil = new ConcurrentHashMap<>();

    /** Looks nothing up. The listener hears of an address that was reached directly, and the routed name that turned out to have it. */
    public Routes(List<TargetPattern> patterns, BiConsumer<String, String> onMissed) {
        this.onMissed = onMissed;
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

    /**
     * Gives what to ask the gateway for, unresolved, if a destination is routed. It waits briefly for a lookup, and for
     * the whole of one if the destination is unresolved and its port has a route by address.
     */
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
            lookUpRoutedHosts(address, port);
            return firstMatch(book.namesOf(address), port);
        });
    }

    private Optional<String> firstMatch(List<String> hosts, int port) {
        return hosts.stream().flatMap(host -> match(host, port).stream()).findFirst();
    }

    /**
     * A program may know an address without ever asking for its name. The connect may as well have nothing to do with the
     * name, so only an answer that is at hand counts for it. If a later one shows that it should have, the user is told.
     */
    private void lookUpRoutedHosts(InetAddress asked, int port) {
        List<CompletableFuture<Boolean>> firstLookups = new ArrayList<>();
        for (TargetPattern pattern : patterns) {
            String host = pattern.host().filter(name -> pattern.hasPort(port)).orElse(null);
            boolean first = host != null && !freshUntil.containsKey(host);
            if (host == null || !isDueForLookup(host)) {
                continue;
            }
            var lookup = LOOKUPS.submit(() -> {
                List<InetAddress> found = lookUp(host);
                found.forEach(address -> remember(host, address));
                return found.contains(asked);
            });
            if (first) {
                var judged = new CompletableFuture<Boolean>()
                        .completeOnTimeout(false, AT_HAND_MILLIS, TimeUnit.MILLISECONDS);
                var unused = lookup.thenAccept(matches -> {
                    if (!judged.complete(true) && matches) {
                        onMissed.accept(IpLiteral.authority(asked.getHostAddress(), port), host);
                    }
                });
                firstLookups.add(judged);
            }
        }
        firstLookups.forEach(CompletableFuture::join);
    }

    private boolean isDueForLookup(String host) {
        Deadline fresh = freshUntil.get(host);
        return fresh == null
                ? freshUntil.putIfAbsent(host, Deadline.after(FRESH)) == null
                : fresh.hasPassed() && freshUntil.replace(host, fresh, Deadline.after(FRESH));
    }

    /** An unresolved destination is on its way to a proxy, which would look it up. */
    private List<InetAddress> addressesOf(InetSocketAddress destination) {
        if (!destination.isUnresolved()) {
            return List.of(destination.getAddress());
        }
        String host = IpLiteral.withoutBrackets(destination.getHostString());
        int port = destination.getPort();
        boolean mayMatch = isAddress(host)
                || patterns.stream()
                        .anyMatch(pattern -> pattern.isBlockFor(port)
                                || (pattern.hasPort(port)
                                        && pattern.host()
                                                .filter(Routes::isAddress)
                                                .isPresent()));
        // Otherwise it matters only as another name of a routed host.
        return mayMatch
                ? lookUp(host)
                : LOOKUPS.submit(() -> lookUp(host))
                        .copy()
                        .completeOnTimeout(List.of(), AT_HAND_MILLIS, TimeUnit.MILLISECONDS)
                        .join();
    }

    private static boolean isAddress(String host) {
        return IpLiteral.parseStrictly(host).isPresent() || host.equalsIgnoreCase("localhost");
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
