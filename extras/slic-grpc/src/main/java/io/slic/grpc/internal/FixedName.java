package io.slic.grpc.internal;

import static java.util.Objects.requireNonNullElse;

import io.grpc.HttpConnectProxiedSocketAddress;
import io.grpc.ProxyDetector;
import io.grpc.Status;
import io.slic.tcp.WebSocketAddress;
import java.io.IOException;
import java.net.Authenticator;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.PasswordAuthentication;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.SocketAddress;
import java.net.URI;
import java.net.UnixDomainSocketAddress;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One address, whose name the client itself looks up for each connection. A proxy may be needed to reach it. */
public record FixedName(
        SocketAddress address, String authority, @Nullable ProxyDetector proxies) implements NameSource {
    /** As in grpc-java. */
    public static final int DEFAULT_PORT = 443;

    private static final Pattern HOST_AND_PORT = Pattern.compile("(\\[[^]]+]|[^:/\\s]+)(?::(\\d{1,5}))?");
    private static final Pattern DNS = Pattern.compile("(?i)dns:(?://[^/]*)?/?(.*)");
    private static final Pattern UNIX = Pattern.compile("(?i)unix:(?://(?=/))?(?!\\d+$)(.+)");

    /** Returns null for a target that is some other resolver's. */
    public static @Nullable FixedName parse(String target, @Nullable ProxyDetector proxies) {
        if (target.matches("(?i)wss?://.*")) {
            var address = WebSocketAddress.of(URI.create(target));
            return new FixedName(address, address.uri().getRawAuthority(), null);
        }
        Matcher unix = UNIX.matcher(target);
        if (unix.matches()) {
            return new FixedName(UnixDomainSocketAddress.of(unix.group(1)), "localhost", null);
        }
        Matcher dns = DNS.matcher(target);
        String name = dns.matches() && !target.matches("dns:\\d+") ? dns.group(1) : target;
        Matcher parts = HOST_AND_PORT.matcher(name.replace("%5B", "[").replace("%5D", "]"));
        if (!parts.matches()) {
            return null;
        }
        int port = parts.group(2) == null ? DEFAULT_PORT : Integer.parseInt(parts.group(2));
        return new FixedName(
                InetSocketAddress.createUnresolved(parts.group(1).replaceAll("[\\[\\]]", ""), port),
                parts.group(),
                proxies);
    }

    @Override
    public boolean mayHaveConfig() {
        return false;
    }

    @Override
    public void resolve(Listener listener) {
        GrpcRuntime.THREADS.execute(() -> {
            try {
                SocketAddress proxied = address instanceof InetSocketAddress inet ? proxyFor(inet) : null;
                listener.onAddresses(List.of(requireNonNullElse(proxied, address)), null);
            } catch (IOException | RuntimeException failure) {
                listener.onError(Status.UNAVAILABLE
                        .withDescription("cannot find the proxy for " + authority)
                        .withCause(failure));
            }
        });
    }

    @Override
    public void shutdown() {}

    /** By default grpc-java obeys the JVM's settings for HTTPS. */
    private @Nullable SocketAddress proxyFor(InetSocketAddress server) throws IOException {
        ProxySelector selector = ProxySelector.getDefault();
        if (proxies != null || selector == null || !authority.matches("[\\p{Alnum}.:\\[\\]-]+")) {
            return proxies == null ? null : proxies.proxyFor(server);
        }
        Proxy proxy = selector.select(URI.create("https://" + authority)).getFirst();
        if (proxy.type() != Proxy.Type.HTTP || !(proxy.address() instanceof InetSocketAddress at)) {
            return null;
        }
        InetAddress ip = InetAddress.getAllByName(at.getHostString())[0];
        PasswordAuthentication login =
                Authenticator.requestPasswordAuthentication(at.getHostString(), ip, at.getPort(), "https", "", null);
        return HttpConnectProxiedSocketAddress.newBuilder()
                .setTargetAddress(server)
                .setProxyAddress(new InetSocketAddress(ip, at.getPort()))
                .setUsername(login == null ? null : login.getUserName())
                .setPassword(login == null ? null : new String(login.getPassword()))
                .build();
    }
}
