package io.slic.agent.internal.hooks;

import static io.slic.agent.internal.patch.Patch.Extra.FIRST_ARGUMENT;
import static io.slic.agent.internal.patch.Patch.Extra.NOTHING;
import static io.slic.agent.internal.patch.Patch.Extra.THIS;

import io.slic.agent.internal.patch.Internals;
import io.slic.agent.internal.patch.Patch;
import io.slic.agent.internal.route.Routes;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.URI;
import java.net.URL;
import java.net.URLConnection;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Keeps HTTP clients from handing a routed target to a proxy, which would reach it without Slic. */
public final class ProxyHooks {
    private static final Map<String, Integer> DEFAULT_PORTS =
            Map.of("http", 80, "ws", 80, "https", 443, "wss", 443, "ftp", 21);

    /** {@link URI#getHost} gives nothing for a name with an underscore. */
    private static final Pattern AUTHORITY = Pattern.compile("(?:.*@)?(.+?)(?::(\\d{1,5})?)?");

    private final Routes routes;

    public ProxyHooks(Routes routes) {
        this.routes = routes;
    }

    public List<Patch> patches() throws ReflectiveOperationException {
        List<Patch> patches = new ArrayList<>();
        patches.add(new Patch(
                "sun.net.spi.DefaultProxySelector", new Patch.Result("select"), hook("selected"), FIRST_ARGUMENT));
        patches.add(new Patch(
                "sun.net.www.protocol.http.HttpURLConnection", new Patch.Read("instProxy"), hook("chosen"), THIS));
        if (ModuleLayer.boot().findModule("java.net.http").isPresent()) {
            var select = new Patch.Call("java.net.ProxySelector", "select");
            for (String user : List.of("HttpRequestImpl", "websocket.OpeningHandshake")) {
                patches.add(new Patch("jdk.internal.net.http." + user, select, hook("select"), NOTHING));
            }
        }
        return patches;
    }

    /** Every library that obeys the proxy properties asks the default selector. */
    List<Proxy> selected(List<Proxy> proxies, URI uri) {
        if (proxies.stream().allMatch(Proxy.NO_PROXY::equals)) {
            return proxies;
        }
        String scheme = String.valueOf(uri.getScheme()).toLowerCase(Locale.ROOT);
        return isRouted(uri.getAuthority(), DEFAULT_PORTS.getOrDefault(scheme, 0)) ? List.of(Proxy.NO_PROXY) : proxies;
    }

    List<Proxy> select(ProxySelector selector, URI uri) {
        return selected(selector.select(uri), uri);
    }

    /** No proxy at all means that the connection asks a selector, which may be the program's. */
    @Nullable
    Proxy chosen(@Nullable Proxy proxy, URLConnection connection) {
        URL url = connection.getURL();
        return isRouted(url.getAuthority(), url.getDefaultPort()) ? Proxy.NO_PROXY : proxy;
    }

    private boolean isRouted(@Nullable String authority, int defaultPort) {
        Matcher parts = AUTHORITY.matcher(authority == null ? "" : authority);
        if (!parts.matches()) {
            return false;
        }
        int port = parts.group(2) == null ? defaultPort : Integer.parseInt(parts.group(2));
        return routes.hasPort(port)
                && Callers.targetOf(routes, InetSocketAddress.createUnresolved(parts.group(1), port))
                        .isPresent();
    }

    private MethodHandle hook(String name) throws ReflectiveOperationException {
        return Internals.hook(MethodHandles.lookup(), this, name);
    }
}
