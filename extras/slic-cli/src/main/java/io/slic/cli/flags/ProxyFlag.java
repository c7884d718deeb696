package io.slic.cli.flags;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.cli.console.UsageException;
import io.slic.tcp.SlicClient;
import io.slic.tcp.WebSocketAddress;
import io.slic.tcp.internal.forward.TargetPattern;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.SocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Chooses each server's proxy: by the flag, else by the JVM's properties, else by the environment. */
public final class ProxyFlag {
    private static final List<String> PROPERTIES = List.of("https.proxyHost", "proxyHost", "socksProxyHost");
    private static final String LOOPBACK = "localhost,127.0.0.0/8,::1";
    private static final Pattern WITH_PORT = Pattern.compile("(\\[.*]|[^:]*):(\\d+)");
    private static final Pattern LOGIN = Pattern.compile("(?<=://).*(?=@)");
    private static final Pattern TO_ENCODE = Pattern.compile("[^\\w:%]|%(?!\\p{XDigit}{2})");

    @Option(
            names = "--proxy",
            paramLabel = "URL",
            description = "Reach the servers through http://[USER:PASSWORD@]HOST:PORT or socks5://..., or 'none'"
                    + " (default: the JVM's proxy properties, else HTTPS_PROXY and NO_PROXY).")
    @Nullable
    String url;

    /** A proxy's URL, which may hold a password, and the name of the setting that gave it. */
    record Choice(String url, String source) {
        @Override
        public String toString() {
            return source;
        }
    }

    /** Adds a server with its proxy, and throws {@link UsageException} if that proxy is malformed. */
    public void addServer(SlicClient.Builder client, SocketAddress server) {
        SocketAddress host = server instanceof WebSocketAddress webSocket ? webSocket.socketAddress() : server;
        Choice choice = host instanceof InetSocketAddress inet
                ? choose(inet, System.getenv()).orElse(null)
                : null;
        if (choice == null) {
            client.addAddress(server);
            return;
        }
        try {
            client.addAddress(server, uri(choice.url));
        } catch (URISyntaxException e) {
            throw new UsageException(choice + " is not a URL: " + e.getReason());
        } catch (IllegalArgumentException e) {
            throw new UsageException(choice + ": " + e.getMessage());
        }
    }

    /** The variables are shared with curl and others, which take a login such as {@code CORP\me:100%} as it stands. */
    static URI uri(String url) throws URISyntaxException {
        return new URI(LOGIN.matcher((url.contains("://") ? "" : "http://") + url)
                .replaceFirst(login -> TO_ENCODE.matcher(login.group()).replaceAll(odd -> encoded(odd.group()))));
    }

    Optional<Choice> choose(InetSocketAddress server, Map<String, String> environment) {
        if (url != null) {
            return url.isEmpty() || url.equals("none") ? Optional.empty() : Optional.of(new Choice(url, "--proxy"));
        }
        if (Boolean.getBoolean("java.net.useSystemProxies")
                || PROPERTIES.stream()
                        .anyMatch(name -> !System.getProperty(name, "").isEmpty())) {
            return fromProperties(server);
        }
        String exceptions =
                variable(environment, "no_proxy", "NO_PROXY").map(Choice::url).orElse("");
        return Pattern.compile("[,\\s]+")
                        .splitAsStream(LOOPBACK + "," + exceptions)
                        .anyMatch(entry -> covers(entry, server))
                ? Optional.empty()
                : variable(environment, "https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY");
    }

    private static Optional<Choice> variable(Map<String, String> environment, String... names) {
        return Stream.of(names)
                .map(name -> new Choice(environment.getOrDefault(name, "").strip(), name))
                .filter(choice -> !choice.url.isEmpty())
                .findFirst();
    }

    /** The JDK's selector knows the order of the properties, their default ports and their exceptions. */
    private static Optional<Choice> fromProperties(InetSocketAddress server) {
        Proxy proxy = ProxySelector.getDefault()
                .select(URI.create("https://" + Addresses.format(server)))
                .getFirst();
        String source = "the JVM's proxy";
        return switch (proxy.type()) {
            case DIRECT -> Optional.empty();
            case HTTP -> Optional.of(new Choice(url("http", "https.proxyUser", "https.proxyPassword", proxy), source));
            case SOCKS ->
                Optional.of(
                        new Choice(url("socks5", "java.net.socks.username", "java.net.socks.password", proxy), source));
        };
    }

    private static String url(String scheme, String userProperty, String passwordProperty, Proxy proxy) {
        String user = encoded(System.getProperty(userProperty, ""));
        String login = user.isEmpty() ? "" : user + ":" + encoded(System.getProperty(passwordProperty, "")) + "@";
        return scheme + "://" + login + Addresses.format(proxy.address());
    }

    private static String encoded(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    /** An entry is a star, or a domain, an address or a block with an optional port. */
    private static boolean covers(String entry, InetSocketAddress server) {
        Matcher withPort = WITH_PORT.matcher(entry);
        String ports = withPort.matches() ? withPort.group(2) : "*";
        String hosts = (withPort.matches() ? withPort.group(1) : entry).replaceAll("^\\*?\\.|[\\[\\]]", "");
        return entry.equals("*")
                || matches("[" + TargetPattern.withoutHostBits(hosts) + "]:" + ports, server)
                || matches("*." + hosts + ":" + ports, server);
    }

    /** Other programs read the variable too, so an entry in a form of theirs is no mistake. */
    private static boolean matches(String pattern, InetSocketAddress server) {
        try {
            return TargetPattern.parse(pattern).matches(server.getHostString(), server.getPort());
        } catch (IllegalArgumentException otherForm) {
            return false;
        }
    }
}
