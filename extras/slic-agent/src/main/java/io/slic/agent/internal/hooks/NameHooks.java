package io.slic.agent.internal.hooks;

import static io.slic.agent.internal.patch.Patch.Extra.NOTHING;

import io.slic.agent.internal.patch.Internals;
import io.slic.agent.internal.patch.Patch;
import io.slic.agent.internal.route.Routes;
import java.lang.invoke.MethodHandles;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.net.spi.InetAddressResolver;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Stands between {@link InetAddress} and its resolver. Being a resolver would displace the program's own, and would not
 * work with {@code jdk.net.hosts.file}.
 */
public final class NameHooks {
    private final Routes routes;

    public NameHooks(Routes routes) {
        this.routes = routes;
    }

    public List<Patch> patches() throws ReflectiveOperationException {
        return List.of(patch("lookupByName"), patch("lookupByAddress"));
    }

    private Patch patch(String method) throws ReflectiveOperationException {
        var call = new Patch.Call(InetAddressResolver.class.getName(), method);
        return new Patch("java.net.InetAddress", call, Internals.hook(MethodHandles.lookup(), this, method), NOTHING);
    }

    /** A routed name keeps its real addresses if it has any, since its other ports are reached directly. */
    Stream<InetAddress> lookupByName(InetAddressResolver resolver, String name, InetAddressResolver.LookupPolicy policy)
            throws UnknownHostException {
        if (!routes.hasName(name)) {
            return resolver.lookupByName(name, policy);
        }
        List<InetAddress> addresses;
        try {
            addresses = resolver.lookupByName(name, policy).toList();
        } catch (UnknownHostException | RuntimeException unknownHere) {
            if (name.equalsIgnoreCase("localhost")) {
                throw unknownHere; // The JDK has its own answer.
            }
            addresses = List.of();
        }
        addresses.forEach(address -> routes.remember(name, address));
        return addresses.isEmpty() ? Stream.of(routes.makeUp(name)) : addresses.stream();
    }

    String lookupByAddress(InetAddressResolver resolver, byte[] address) throws UnknownHostException {
        Optional<String> name = routes.madeUpFor(InetAddress.getByAddress(address));
        return name.isPresent() ? name.get() : resolver.lookupByAddress(address);
    }
}
