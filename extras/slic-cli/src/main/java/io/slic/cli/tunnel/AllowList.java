package io.slic.cli.tunnel;

import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Request;
import io.slic.tcp.internal.forward.TargetPattern;
import java.net.InetAddress;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** What a server dials and binds for its clients. It is immutable, and nothing here blocks or looks a name up. */
public final class AllowList {
    public static final AllowList NOTHING = new AllowList(List.of(), List.of());

    /** One value of {@code --allow}. */
    public sealed interface Rule {}

    private record Ports(TargetPattern pattern) implements Rule {}

    private record Socket(Place path) implements Rule {}

    /** Converts a value of {@code --allow}. */
    public static final class Converter implements ITypeConverter<Rule> {
        @Override
        public Rule convert(String text) {
            try {
                return Places.unix(text).<Rule>map(Socket::new).orElseGet(() -> new Ports(TargetPattern.parse(text)));
            } catch (IllegalArgumentException e) {
                throw new TypeConversionException(e.getMessage());
            }
        }
    }

    /** Leave to dial a place, at those of its IP addresses that pass the test. */
    record Permit(Place place, Predicate<InetAddress> addresses) {
        static Permit to(Place place) {
            return new Permit(place, address -> true);
        }
    }

    private final List<Rule> rules;
    private final List<TargetPattern> patterns;
    private final List<Place> binds;

    public AllowList(List<Rule> rules, List<Place> binds) {
        this.rules = List.copyOf(rules);
        this.patterns = rules.stream()
                .<TargetPattern>mapMulti((rule, found) -> {
                    if (rule instanceof Ports ports) {
                        found.accept(ports.pattern);
                    }
                })
                .toList();
        this.binds = binds.stream().map(bind -> Places.yieldingTo(binds, bind)).toList();
    }

    Optional<Permit> toConnect(Place asked) {
        return switch (asked) {
            case Place.Unix path -> rules.contains(new Socket(path)) ? Optional.of(Permit.to(path)) : Optional.empty();
            case Place.Port port ->
                toConnect(port.endpoint().host(), port.endpoint().port());
        };
    }

    /** Whether a target that was dialled is listed, as it was named or by the address that was reached. */
    boolean covers(Place named, Endpoint reached) {
        if (!(named instanceof Place.Port port)) {
            return rules.contains(new Socket(named));
        }
        return patterns.stream()
                .anyMatch(pattern ->
                        pattern.matches(port.endpoint().host(), port.endpoint().port())
                                || pattern.matches(reached.host(), reached.port()));
    }

    /** Returns what to bind, in the operator's own spelling. */
    Optional<Place> toListen(Request request) {
        if (request.kind().hasPath()) {
            return Optional.of(Place.of(request)).filter(binds::contains);
        }
        Endpoint asked = request.target();
        for (Place bind : binds) {
            if (bind instanceof Place.Port(Endpoint allowed, boolean both)
                    && allowed.port() == asked.port()
                    && TargetPattern.canonical(allowed.host()).equals(TargetPattern.canonical(asked.host()))) {
                return Optional.of(
                        new Place.Port(allowed, both && !request.origin().equals(asked)));
            }
        }
        return Optional.empty();
    }

    private Optional<Permit> toConnect(String host, int port) {
        for (TargetPattern pattern : patterns) {
            if (!pattern.isBlockFor(port) && pattern.matches(host, port)) {
                return Optional.of(Permit.to(new Place.Port(pattern.host().orElse(host), port)));
            }
        }
        List<TargetPattern> blocks =
                patterns.stream().filter(pattern -> pattern.isBlockFor(port)).toList();
        if (blocks.isEmpty() || host.isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(new Permit(
                new Place.Port(host, port),
                address -> blocks.stream().anyMatch(block -> block.blockContains(address, port))));
    }
}
