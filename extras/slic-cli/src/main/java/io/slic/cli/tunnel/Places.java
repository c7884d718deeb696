package io.slic.cli.tunnel;

import io.slic.cli.flags.Addresses;
import io.slic.tcp.internal.dial.AddressText;
import io.slic.tcp.internal.forward.Endpoint;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the places in the tunnel's flags. */
public final class Places {
    /**
     * A Unix socket: {@code unix:PATH} or, as in ssh, a path that starts with a slash or a dot and a slash. Brackets let
     * it hold colons. After {@code unix:} what looks like ports is not a path, since a host may have that name.
     */
    static final String PATH =
            "(?:unix:(?:\\[[^\\[\\]]+]|(?![\\d*-]*(?::|$))[^:\\[\\]]+)|\\[\\.{0,2}/[^\\[\\]]*]|\\.{0,2}/[^:]*)";

    private static final Pattern WHOLE_PATH = Pattern.compile(PATH);
    private static final Pattern DECORATION = Pattern.compile("(?:unix:)?(?:\\[(.*)]|(.*))", Pattern.DOTALL);
    private static final String LOOPBACK = "127.0.0.1";

    private Places() {}

    /** Converts {@code HOST:PORT} or a path. */
    public static final class Target implements ITypeConverter<Place> {
        @Override
        public Place convert(String text) {
            return target(text);
        }
    }

    /** Converts {@code [BIND:]PORT} or a path. */
    public static final class Bind implements ITypeConverter<Place> {
        @Override
        public Place convert(String text) {
            return bind(text);
        }
    }

    /** Converts {@code [BIND:]PORT}. */
    public static final class BindPort implements ITypeConverter<Place> {
        @Override
        public Place convert(String text) {
            return bindPort(text);
        }
    }

    static Place target(String text) {
        return unix(text).orElseGet(() -> {
            List<String> fields = AddressText.fields(text);
            if (fields.size() != 2) {
                throw new TypeConversionException("'" + text + "' is not HOST:PORT or unix:PATH");
            }
            Endpoint target = endpoint(fields.getFirst(), fields.getLast());
            if (target.host().isEmpty() || target.port() == 0) {
                throw new TypeConversionException("the target '" + target + "' needs a host, and a port above 0");
            }
            return new Place.Port(target, false);
        });
    }

    static Place bind(String text) {
        return unix(text).orElseGet(() -> bindPort(text));
    }

    static Optional<Place> unix(String text) {
        Matcher path = DECORATION.matcher(text);
        if (!WHOLE_PATH.matcher(text).matches() || !path.matches()) {
            return Optional.empty();
        }
        try {
            return Optional.of(new Place.Unix(path.group(1) != null ? path.group(1) : path.group(2)));
        } catch (IllegalArgumentException e) {
            throw new TypeConversionException("'" + text + "': " + e.getMessage());
        }
    }

    /** Gives ::1 up to a place among {@code all} that asks for it by name. */
    static Place yieldingTo(List<Place> all, Place bind) {
        if (!(bind instanceof Place.Port(Endpoint own, boolean both)) || !both || own.port() == 0) {
            return bind;
        }
        boolean taken = all.stream()
                .anyMatch(other -> other instanceof Place.Port port
                        && port.endpoint().port() == own.port()
                        && port.endpoint().host().matches("[0:]*:0*1"));
        return new Place.Port(own, !taken);
    }

    /** As in ssh, no address means loopback, and an empty one or a star means every interface. */
    private static Place bindPort(String text) {
        List<String> fields = AddressText.fields(text);
        if (fields.isEmpty() || fields.size() > 2) {
            throw new TypeConversionException("'" + text + "' is not [BIND:]PORT");
        }
        String host = fields.size() == 1 ? "localhost" : fields.getFirst();
        return host.equalsIgnoreCase("localhost")
                ? new Place.Port(endpoint(LOOPBACK, fields.getLast()), true)
                : new Place.Port(
                        endpoint(host.isEmpty() || host.equals("*") ? "0.0.0.0" : host, fields.getLast()), false);
    }

    private static Endpoint endpoint(String host, String port) {
        try {
            return new Endpoint(host, Addresses.port(port));
        } catch (IllegalArgumentException e) {
            throw new TypeConversionException("'" + host + "' is not a host name or an IP address");
        }
    }
}
