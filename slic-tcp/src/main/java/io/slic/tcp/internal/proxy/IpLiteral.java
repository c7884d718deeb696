package io.slic.tcp.internal.proxy;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** IP addresses as text, which the JDK cannot tell from names without a lookup before Java 22. */
public final class IpLiteral {
    private static final String OCTET = "(25[0-5]|2[0-4]\\d|1?\\d?\\d)";
    private static final Pattern IPV4 = Pattern.compile("(" + OCTET + "\\.){3}" + OCTET);

    private IpLiteral() {}

    /** A host and a port as a URI has them, where an IPv6 address stands in brackets. */
    public static String authority(String host, int port) {
        return bracketed(host) + ":" + port;
    }

    /** Returns null for a name. It never blocks: brackets make the JDK parse the text or fail. */
    public static @Nullable InetAddress parse(String host) throws UnknownHostException {
        return host.contains(":") || IPV4.matcher(host).matches() ? InetAddress.getByName(bracketed(host)) : null;
    }

    private static String bracketed(String host) {
        return host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host;
    }
}
