package io.slic.cli.flags;

import io.slic.SlicConnection;
import io.slic.cli.console.Terminal;
import io.slic.tcp.internal.dial.AddressText;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/** Reads and writes {@code HOST:PORT}, {@code [IPv6]:PORT} and {@code unix:PATH}. Reading looks up no name. */
public final class Addresses {
    public static final String FORMS = "HOST:PORT, [IPv6]:PORT, unix:PATH or ws://HOST:PORT/PATH";
    public static final InetSocketAddress ANY_LOOPBACK_PORT = InetSocketAddress.createUnresolved("127.0.0.1", 0);

    private static final Pattern ZERO_GROUPS = Pattern.compile("(?:^|:)0(?::0)+(?::|$)");

    private Addresses() {}

    public static SocketAddress parse(String text) {
        return Units.convert(AddressText::parse, text).orElseGet(() -> hostAndPort(text, FORMS));
    }

    static InetSocketAddress hostAndPort(String text, String expected) {
        List<String> fields = AddressText.fields(text);
        if (fields.size() != 2 || fields.getFirst().isEmpty()) {
            throw new TypeConversionException("'" + text + "' is not " + expected);
        }
        return InetSocketAddress.createUnresolved(fields.getFirst(), port(fields.getLast()));
    }

    public static int port(String text) {
        return AddressText.port(text)
                .orElseThrow(() -> new TypeConversionException("'" + text + "' is not a port from 0 to 65535"));
    }

    public static SocketAddress resolve(SocketAddress address) throws UnknownHostException {
        if (!(address instanceof InetSocketAddress inet) || !inet.isUnresolved()) {
            return address;
        }
        return new InetSocketAddress(InetAddress.getAllByName(inet.getHostString())[0], inet.getPort());
    }

    public static String format(SocketAddress address) {
        return switch (address) {
            case UnixDomainSocketAddress unix -> AddressText.UNIX + unix.getPath();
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
