package io.slic.agent.internal.route;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Knows which addresses stand for routed names, because a program may look a name up and keep only the address. */
final class AddressBook {
    /** How many names may have a made-up address, and how many real addresses are remembered. */
    static final int CAPACITY = 65_000;

    private static final byte RESERVED_NET = (byte) 240;
    private static final byte MADE_UP_SUBNET = (byte) 213;

    private final Map<String, InetAddress> madeUpByName = new HashMap<>();
    private final Map<InetAddress, String> madeUpByAddress = new HashMap<>();
    private final Map<InetAddress, Set<String>> namesByAddress = new HashMap<>();
    private final LinkedHashSet<Entry> oldestFirst = new LinkedHashSet<>();

    private record Entry(InetAddress address, String name) {}

    /** Gives a name an address for good. It is a reserved one (RFC 1112), so that it leads to no server, here or elsewhere. */
    synchronized InetAddress makeUp(String name) throws UnknownHostException {
        InetAddress address = madeUpByName.get(name);
        if (address == null) {
            int number = madeUpByName.size() + 1;
            if (number > CAPACITY) {
                throw new UnknownHostException(
                        name + ": slic-agent has made up addresses for " + CAPACITY + " names, which is its limit");
            }
            address = InetAddress.getByAddress(
                    new byte[] {RESERVED_NET, MADE_UP_SUBNET, (byte) (number >> Byte.SIZE), (byte) number});
            madeUpByName.put(name, address);
            madeUpByAddress.put(address, name);
        }
        return address;
    }

    synchronized Optional<String> madeUpFor(InetAddress address) {
        return Optional.ofNullable(madeUpByAddress.get(address));
    }

    synchronized void remember(InetAddress address, String name) {
        oldestFirst.addLast(new Entry(address, name));
        namesByAddress.computeIfAbsent(address, first -> new LinkedHashSet<>()).add(name);
        if (oldestFirst.size() > CAPACITY) {
            Entry oldest = oldestFirst.removeFirst();
            namesByAddress.computeIfPresent(oldest.address, (same, names) -> {
                names.remove(oldest.name);
                return names.isEmpty() ? null : names;
            });
        }
    }

    synchronized List<String> namesOf(InetAddress address) {
        return List.copyOf(namesByAddress.getOrDefault(address, Set.of()));
    }
}
