package io.slic.tcp;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.slic.tcp.internal.dial.AddressText;
import io.slic.tcp.internal.dial.IpLiteral;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A server that is reached by WebSocket, as one behind an HTTP ingress must be. It stands wherever a client or a server
 * takes a TCP address. Their own TLS then runs inside the WebSocket, from end to end, and the TLS of {@code wss} only
 * reaches the ingress.
 *
 * <p>Any thread may share an instance, each {@code with} method returns a new one, and nothing blocks. Its string shows
 * neither the query nor a header, which may hold a token.
 */
public final class WebSocketAddress extends SocketAddress {
    private static final long serialVersionUID = 1;
    private static final int HTTP_PORT = 80;
    private static final int HTTPS_PORT = 443;
    private static final Pattern HEADER_NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");
    private static final Pattern HEADER_VALUE = Pattern.compile("[\\t -~]*");
    private static final Pattern RESERVED =
            Pattern.compile("(?i)connection|upgrade|content-length|transfer-encoding|sec-websocket-.*");

    /** In ASCII. */
    private final URI uri;

    /** Unresolved. */
    private final InetSocketAddress server;

    /** Each as a line without its end. */
    @SuppressWarnings("serial") // The JDK's immutable lists are serializable.
    private final List<String> headers;

    /** Those that a server allows. */
    @SuppressWarnings("serial")
    private final List<String> origins;

    private final transient @Nullable SlicTls tls;

    private WebSocketAddress(
            URI uri, InetSocketAddress server, List<String> headers, List<String> origins, @Nullable SlicTls tls) {
        this.uri = uri;
        this.server = server;
        this.headers = headers;
        this.origins = origins;
        this.tls = tls;
    }

    /**
     * Reads an address, and looks up no name.
     *
     * @param uri {@code ws://HOST[:PORT][/PATH][?QUERY]}, or the same with {@code wss}
     * @return the address
     * @throws IllegalArgumentException if the URI has another form
     */
    public static WebSocketAddress of(URI uri) {
        boolean secure = "wss".equalsIgnoreCase(uri.getScheme());
        List<String> fields = AddressText.fields(requireNonNullElse(uri.getRawAuthority(), ""));
        OptionalInt port = switch (fields.size()) {
            case 1 -> OptionalInt.of(secure ? HTTPS_PORT : HTTP_PORT);
            case 2 -> AddressText.port(fields.getLast());
            default -> OptionalInt.empty();
        };
        if (!(secure || "ws".equalsIgnoreCase(uri.getScheme()))
                || port.isEmpty()
                || fields.getFirst().isEmpty()
                || uri.getFragment() != null) {
            throw new IllegalArgumentException(
                    "a WebSocket address is ws://HOST[:PORT][/PATH] or wss://HOST[:PORT][/PATH]");
        }
        return new WebSocketAddress(
                URI.create(uri.toASCIIString()),
                InetSocketAddress.createUnresolved(fields.getFirst(), port.getAsInt()),
                List.of(),
                List.of(),
                null);
    }

    /**
     * Adds a header to a client's request. One named {@code Host} replaces the usual one.
     *
     * @param name such as {@code Authorization}
     * @param value printable ASCII
     * @return an address with that header too
     * @throws IllegalArgumentException if HTTP cannot carry it, or it is one that WebSocket itself sets
     */
    public WebSocketAddress withHeader(String name, String value) {
        if (!HEADER_NAME.matcher(name).matches() || !HEADER_VALUE.matcher(value).matches()) {
            throw new IllegalArgumentException("a header is NAME: VALUE, in printable ASCII");
        }
        if (RESERVED.matcher(name).matches()) {
            throw new IllegalArgumentException("the header " + name + " is WebSocket's own");
        }
        return new WebSocketAddress(uri, server, plus(headers, name + ": " + value.strip()), origins, tls);
    }

    /**
     * Sets the TLS of a {@code wss} address. Without it a client trusts the JDK's authorities, and a server cannot listen.
     *
     * @param outer how to use TLS around the WebSocket
     * @return an address with those settings
     * @throws IllegalArgumentException if this is a {@code ws} address
     */
    public WebSocketAddress withTls(SlicTls outer) {
        if (!isSecure()) {
            throw new IllegalArgumentException("TLS around a WebSocket needs a wss address, not " + this);
        }
        return new WebSocketAddress(uri, server, headers, origins, requireNonNull(outer, "outer"));
    }

    /**
     * Lets the pages of another origin connect to a server from a browser. By default they are refused.
     *
     * @param origin such as {@code https://app.example.com}, or {@code *} for all
     * @return an address that allows that origin too
     */
    public WebSocketAddress withAllowedOrigin(String origin) {
        return new WebSocketAddress(uri, server, headers, plus(origins, origin.replaceFirst("/$", "")), tls);
    }

    /** {@return the URI, with its query} */
    public URI uri() {
        return uri;
    }

    /** {@return the host and the port, unresolved} */
    public InetSocketAddress socketAddress() {
        return server;
    }

    /** {@return whether it is a {@code wss} address} */
    public boolean isSecure() {
        return "wss".equalsIgnoreCase(uri.getScheme());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof WebSocketAddress that
                && uri.equals(that.uri)
                && headers.equals(that.headers)
                && origins.equals(that.origins)
                && Objects.equals(tls, that.tls);
    }

    @Override
    public int hashCode() {
        return uri.hashCode();
    }

    @Override
    public String toString() {
        return uri.getScheme() + "://" + uri.getRawAuthority() + uri.getRawPath();
    }

    List<String> headers() {
        return headers;
    }

    List<String> origins() {
        return origins;
    }

    @Nullable
    SlicTls tls() {
        return tls;
    }

    WebSocketAddress atPort(int port) {
        String host = server.getHostString();
        URI picked = URI.create(uri.getScheme() + "://" + IpLiteral.authority(host, port) + uri.getRawPath());
        return new WebSocketAddress(picked, InetSocketAddress.createUnresolved(host, port), headers, origins, tls);
    }

    private static List<String> plus(List<String> list, String item) {
        var longer = new ArrayList<>(list);
        longer.add(item);
        return List.copyOf(longer);
    }
}
