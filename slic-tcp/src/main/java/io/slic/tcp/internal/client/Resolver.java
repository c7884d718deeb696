package io.slic.tcp.internal.client;

import io.slic.internal.loop.LoopExecutor;
import io.slic.tcp.internal.dial.Target;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The groups of servers that get a {@link Subchannel} each: all of them together, or for a client that spreads its calls
 * every address alone. It follows the addresses of a name as they change, and lives on the loop.
 */
final class Resolver {
    /** The JVM's own cache decides how often the name server is really asked. */
    private static final Duration LOOKUP_INTERVAL = Duration.ofSeconds(5);

    private final List<Target> targets;
    private final boolean spread;
    private final Runnable onChange;
    private final List<Target> names;
    private final Map<Target, List<Target>> found = new HashMap<>();
    private final Set<Target> beingLookedUp = new HashSet<>();
    private long nextLookup;

    Resolver(List<Target> targets, boolean spread, Runnable onChange) {
        this.targets = targets;
        this.spread = spread;
        this.onChange = onChange;
        this.names = targets.stream()
                .filter(target -> spread && target.proxy() == null && target.needsLookup())
                .toList();
    }

    Set<List<Target>> groups() {
        if (!spread) {
            return Set.of(targets);
        }
        Set<List<Target>> groups = new LinkedHashSet<>();
        for (Target target : targets) {
            List<Target> members = names.contains(target) ? found.getOrDefault(target, List.of()) : List.of(target);
            members.forEach(member -> groups.add(List.of(member)));
        }
        return groups;
    }

    /** Whether every name has been looked up at least once. */
    boolean isComplete() {
        return found.size() == names.size();
    }

    /** Returns the nanoseconds after which to ask again. */
    long lookUpIfDue() {
        if (names.isEmpty()) {
            return Long.MAX_VALUE;
        }
        long now = LoopExecutor.SHARED.now();
        if (now >= nextLookup) {
            nextLookup = now + LOOKUP_INTERVAL.toNanos();
            names.stream().filter(beingLookedUp::add).forEach(this::lookUp);
        }
        return nextLookup - now;
    }

    /** A name that stops resolving keeps its addresses. One that never had any is dialled as it is, which tells why. */
    private void lookUp(Target name) {
        var unused = name.lookUpInBackground()
                .whenCompleteAsync(
                        (addresses, failure) -> {
                            beingLookedUp.remove(name);
                            if (failure == null) {
                                found.put(name, addresses.stream().map(name::at).toList());
                            } else {
                                found.putIfAbsent(name, List.of(name));
                            }
                            onChange.run();
                        },
                        LoopExecutor.SHARED);
    }
}
