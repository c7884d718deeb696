package io.slic.cli.flags;

import io.slic.SlicConnection;
import io.slic.cli.console.Terminal;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/** Reads and writes {@code HOST:PORT}, {@code [IPv6]:PORT} and {@code unix:PATH}. Reading looks up no name. */
public final class Addresses {
    public static final String FORMS = "HOST:PORT, [IPv6]:PORT or unix:PATH";
    public static final InetSocketAddress ANY_LOOPBACK_PORT = InetSocketAddress.createUnresolved("127.0.0.1", 0);

    public static final String UNIX = "unix:";
    private static final Pattern FIELD = Pattern.compile("\\G(?:\\[([^\\[\\]\\s]+)]|([^:\\[\\]/\\s]*))(:|\\z)");
    private static final Pattern ZERO_GROUPS = Pattern.compile("(?:^|:)0(?::0)+(?::|$)");

    private Addresses() {}

    public static SocketAddress parse(String text) {
        if (text.startsWith(UNIX) && text.length() > UNIX.length()) {
            return UnixDomainSocketAddress.of(text.substring(UNIX.length()));
        }
        return hostAndPort(text, FORMS);
    }

    static InetSocketAddress hostAndPort(String text, String expected) {
        List<String> fields = fields(text);
        if (fields.size() != 2 || fields.getFirst().isEmpty()) {
            throw new TypeConversionException("'" + text + "' is not " + expected);
        }
        return InetSocketAddress.createUnresolved(fields.getFirst(), port(fields.getLast()));
    }

    /** Splits at the colons outside brackets and drops the brackets. Malformed text has no fields. */
    public static List<String> fields(String text) {
        var fields = new ArrayList<String>();
        for (Matcher field = FIELD.matcher(text); field.find(); ) {
            fields.add(field.group(1) != null ? field.group(1) : field.group(2));
            if (field.group(3).isEmpty()) {
                return fields;
            }
        }
        return List.of();
    }

    public static int port(String text) {
        if (!text.matches("\\d{1,5}") || Integer.parseInt(text) > 65_535) {
            throw new TypeConversionException("'" + text + "' is not a port from 0 to 65535");
        }
        return Integer.parseInt(text);
    }

    public static SocketAddress resolve(SocketAddress address) throws UnknownHostException {
        if (!(address instanceof InetSocketAddress inet) || !inet.isUnresolved()) {
            return address;
        }
        return new InetSocketAddress(InetAddress.getAllByName(inet.getHostString())[0], inet.getPort());
    }

    public static String format(SocketAddress address) {
        return switch (address) {
            case UnixDomainSocketAddress unix -> UNIX + unix.getPath();
            case InetSocketAddress inet -> {
                String host = inet.isUnresolved()
                        ? inet.getHostString()
                        : inet.getAddress().getHostAddress();
                yield (host.contains(":") ? "[" + shorten(host) + "]" : host) + ":" + inet.getPort();
            }
            default -> address.toString();
        };
    }

    public static String peer(SlicConnection connection) {
        return connection.remoteAddress().map(Addresses::format).orElse("the peer");
    }

    /** Prints the line that scripts wait for. */
    public static void announce(SocketAddress listener) {
        announce(format(listener));
    }

    public static void announce(String listener) {
        Terminal.out("listening on " + listener);
    }

    private static String shorten(String ipv6) {
        return ipv6.contains("::") ? ipv6 : ZERO_GROUPS.matcher(ipv6).replaceFirst("::");
    }
}
