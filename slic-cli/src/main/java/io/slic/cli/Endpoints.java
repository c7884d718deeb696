package io.slic.cli;

import io.slic.socket.internal.Endpoint;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** The hosts and ports in the tunnel's flags. Nothing here looks a name up, so a peer's text causes no DNS query. */
final class Endpoints {
    private static final String LOOPBACK = "127.0.0.1";

    private Endpoints() {}

    /** Converts {@code HOST:PORT}. */
    static final class Target implements ITypeConverter<Endpoint> {
        @Override
        public Endpoint convert(String text) {
            List<String> fields = Addresses.fields(text);
            if (fields.size() != 2) {
                throw new TypeConversionException("'" + text + "' is not HOST:PORT");
            }
            return target(fields.getFirst(), fields.getLast());
        }
    }

    /** Converts {@code [BIND:]PORT}. */
    static final class Bind implements ITypeConverter<Endpoint> {
        @Override
        public Endpoint convert(String text) {
            List<String> fields = Addresses.fields(text);
            if (fields.isEmpty() || fields.size() > 2) {
                throw new TypeConversionException("'" + text + "' is not [BIND:]PORT");
            }
            return bind(fields);
        }
    }

    static Endpoint target(String host, String port) {
        Endpoint target = endpoint(host, port);
        if (host.isEmpty() || target.port() == 0) {
            throw new TypeConversionException("the target '" + target + "' needs a host, and a port above 0");
        }
        return target;
    }

    /** As in ssh, no address means loopback, and an empty one or a star means every interface. */
    static Endpoint bind(List<String> fields) {
        String host = fields.size() == 1 ? LOOPBACK : fields.getFirst();
        return endpoint(
                switch (host) {
                    case "", "*" -> "0.0.0.0";
                    case "localhost" -> LOOPBACK;
                    default -> host;
                },
                fields.getLast());
    }

    /** Returns the spelling that all spellings of one name, or of one IPv6 address, share. */
    static Endpoint canonical(Endpoint endpoint) {
        String host = endpoint.host().toLowerCase(Locale.ROOT);
        if (host.contains(":")) {
            try {
                // Brackets make the JDK take it as an address or not at all.
                host = InetAddress.getAllByName("[" + endpoint.host() + "]")[0].getHostAddress();
            } catch (UnknownHostException notAnAddress) {
                return endpoint;
            }
        }
        return new Endpoint(host, endpoint.port());
    }

    private static Endpoint endpoint(String host, String port) {
        try {
            return new Endpoint(host, Addresses.port(port));
        } catch (IllegalArgumentException e) {
            throw new TypeConversionException("'" + host + "' is not a host name or an IP address");
        }
    }
}
