package io.slic.tcp.internal.dial;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.slic.internal.spi.Step;
import java.io.ByteArrayOutputStream;
import java.net.IDN;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A proxy and the credentials for it. No message and no string of it shows them. */
public final class ProxyServer {
    private static final String FORM = "http://[USER:PASSWORD@]HOST[:PORT] or socks5://[USER:PASSWORD@]HOST[:PORT]";

    /** {@link URI} gives no host for a name with an underscore, or after a password with an at sign. */
    private static final Pattern AUTHORITY = Pattern.compile(
            "(?:(?<user>[^:]*)(?::(?<password>.*))?@)?(?<host>\\[[^]]+]|[^:@]+)(?::(?<port>\\d{1,5}))?");

    private static final Pattern HOST = Pattern.compile("[\\w.:-]{1,255}");
    private static final int HTTP_PORT = 80;
    private static final int SOCKS_PORT = 1080;
    private static final int MAX_PORT = 65_535;

    private final boolean socks;
    private final InetSocketAddress address;
    private final byte[] user;
    private final byte[] password;

    private ProxyServer(boolean socks, InetSocketAddress address, byte[] user, byte[] password) {
        this.socks = socks;
        this.address = address;
        this.user = user;
        this.password = password;
    }

    /** Throws {@link IllegalArgumentException} for what is no proxy's URI. */
    public static ProxyServer parse(URI uri) {
        boolean socks = switch (requireNonNullElse(uri.getScheme(), "").toLowerCase(Locale.ROOT)) {
            case "http" -> false;
            case "socks5", "socks5h", "socks" -> true;
            case "https" -> throw new IllegalArgumentException("TLS to a proxy is not supported; use " + FORM);
            default -> throw new IllegalArgumentException("a proxy must be " + FORM);
        };
        Matcher parts = AUTHORITY.matcher(requireNonNullElse(uri.getRawAuthority(), ""));
        // A slash, a question mark or a number sign in a password would make a host of the user's name.
        if (!parts.matches() || uri.getRawPath().length() > 1 || uri.getQuery() != null || uri.getFragment() != null) {
            throw new IllegalArgumentException("a proxy must be " + FORM + ", with the password percent-encoded");
        }
        String digits = parts.group("port");
        int port = digits != null ? Integer.parseInt(digits) : socks ? SOCKS_PORT : HTTP_PORT;
        if (port < 1 || port > MAX_PORT) {
            throw new IllegalArgumentException("a proxy's port must be from 1 to " + MAX_PORT);
        }
        byte[] user = percentDecode(requireNonNullElse(parts.group("user"), ""));
        byte[] password = percentDecode(requireNonNullElse(parts.group("password"), ""));
        if (socks && Math.max(user.length, password.length) > Socks5.MAX_FIELD) {
            throw new IllegalArgumentException(
                    "a SOCKS5 user or password may have " + Socks5.MAX_FIELD + " bytes at most");
        }
        var address = InetSocketAddress.createUnresolved(IpLiteral.withoutBrackets(parts.group("host")), port);
        return new ProxyServer(socks, address, user, password);
    }

    /** Unresolved. */
    public InetSocketAddress address() {
        return address;
    }

    /** Begins to ask for a connection to the server, whose name the proxy looks up. */
    public Step ask(InetSocketAddress server) throws UnknownHostException {
        String host = asciiHost(server.getHostString());
        return socks
                ? new Socks5(this, host, server.getPort()).begin()
                : HttpConnect.begin(this, host, server.getPort());
    }

    @Override
    public String toString() {
        return "the " + (socks ? "SOCKS5" : "HTTP") + " proxy "
                + IpLiteral.authority(address.getHostString(), address.getPort());
    }

    boolean hasCredentials() {
        return user.length + password.length > 0;
    }

    byte[] user() {
        return user;
    }

    byte[] password() {
        return password;
    }

    ProxyRefusedException credentialsRefused(String detail) {
        return new ProxyRefusedException(this
                + (hasCredentials() ? " refused the user name and password" : " wants a user name and password")
                + detail);
    }

    /** What it lets through cannot break out of a request's line. An IPv6 zone means nothing on another machine. */
    private static String asciiHost(String given) throws UnknownHostException {
        String host = IpLiteral.withoutBrackets(given);
        try {
            host = host.contains(":") ? host.replaceFirst("%.*", "") : IDN.toASCII(host);
        } catch (IllegalArgumentException malformed) {
            host = "";
        }
        if (!HOST.matcher(host).matches()) {
            throw new UnknownHostException("not a host name: " + given);
        }
        return host;
    }

    /** {@link java.net.URLDecoder} would make a space of a plus sign. */
    private static byte[] percentDecode(String text) {
        var decoded = new ByteArrayOutputStream();
        int from = 0;
        for (int at = text.indexOf('%'); at >= 0; at = text.indexOf('%', from)) {
            decoded.writeBytes(text.substring(from, at).getBytes(UTF_8));
            from = at + 3;
            decoded.write(HexFormat.fromHexDigits(text, at + 1, from));
        }
        decoded.writeBytes(text.substring(from).getBytes(UTF_8));
        return decoded.toByteArray();
    }
}
