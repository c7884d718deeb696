package io.slic.tcp.internal.dial;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** IP addresses as text, which the JDK cannot tell from names without a lookup before Java 22. */
public final class IpLiteral {
    private static final String OCTET = "(25[0-5]|2[0-4]\\d|1?\\d?\\d)";
    private static final Pattern IPV4 = Pattern.compile("(" + OCTET + "\\.){3}" + OCTET);
    private static final String STRICT_OCTET = "(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
    private static final Pattern STRICT_IPV4 = Pattern.compile("(" + STRICT_OCTET + "\\.){3}" + STRICT_OCTET);

    private IpLiteral() {}

    /** A host and a port as a URI has them, where an IPv6 address stands in brackets. */
    public static String authority(String host, int port) {
        return bracketed(host) + ":" + port;
    }

    /** Returns null for a name. It never blocks: brackets make the JDK parse the text or fail. */
    public static @Nullable InetAddress parse(String host) throws UnknownHostException {
        return host.contains(":") || IPV4.matcher(host).matches() ? InetAddress.getByName(bracketed(host)) : null;
    }

    /** For an address that is to be judged or believed: it takes no brackets, no leading zero and nothing malformed. */
    public static Optional<InetAddress> parseStrictly(String host) {
        boolean ipv6 = host.contains(":");
        if (!ipv6 && !isStrictIpv4(host)) {
            return Optional.empty();
        }
        try {
            return Optional.of(InetAddress.getAllByName(ipv6 ? "[" + host + "]" : host)[0]);
        } catch (UnknownHostException notAnAddress) {
            return Optional.empty();
        }
    }

    public static boolean isStrictIpv4(String host) {
        return STRICT_IPV4.matcher(host).matches();
    }

    public static String withoutBrackets(String host) {
        return host.startsWith("[") && host.endsWith("]") ? host.substring(1, host.length() - 1) : host;
    }

    private static String bracketed(String host) {
        return host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host;
    }
}
