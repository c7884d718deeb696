package io.slic.socket;

import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicTls;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One client for each settings text, because a JDBC driver makes a new factory for every connection. */
final class SharedClients {
    private static final String UNIX = "unix:";
    private static final Pattern FILE = Pattern.compile("(ca|cert|key)=(.+)");
    private static final Pattern ADDRESS = Pattern.compile("(?:\\[([^\\[\\]\\s]+)]|([\\w.-]+)):(\\d{1,5})");
    private static final Map<String, SlicClient> CLIENTS = new ConcurrentHashMap<>();

    private SharedClients() {}

    static SlicClient get(@Nullable String settings) {
        if (settings == null || settings.isBlank()) {
            throw new IllegalArgumentException(
                    "the Slic socket factory needs a server's HOST:PORT as its argument (socketFactoryArg)");
        }
        SlicClient known = CLIENTS.get(settings);
        if (known != null) {
            return known;
        }
        // Files are read outside the map's monitor. A client that loses the race has not connected.
        SlicClient made = parse(settings);
        return Objects.requireNonNullElse(CLIENTS.putIfAbsent(settings, made), made);
    }

    private static SlicClient parse(String settings) {
        var builder = SlicClient.builder();
        Map<String, Path> files = new HashMap<>();
        boolean plaintext = false;
        boolean hasAddress = false;
        for (String item : settings.strip().split("\\s*,\\s*", -1)) {
            Matcher file = FILE.matcher(item);
            if (file.matches()) {
                if (files.put(file.group(1), Path.of(file.group(2))) != null) {
                    throw new IllegalArgumentException(file.group(1) + "= is given twice");
                }
            } else if (item.equals("plaintext")) {
                plaintext = true;
            } else {
                builder.addAddress(address(item));
                hasAddress = true;
            }
        }
        if (!hasAddress) {
            throw new IllegalArgumentException("'" + settings + "' has no HOST:PORT of a Slic server");
        }
        if (!plaintext) {
            builder.tls(SlicTls.of(PemFiles.context(files.get("ca"), files.get("cert"), files.get("key"))));
        } else if (!files.isEmpty()) {
            throw new IllegalArgumentException("plaintext cannot go with ca=, cert= or key=");
        }
        return builder.build();
    }

    private static SocketAddress address(String item) {
        if (item.startsWith(UNIX) && item.length() > UNIX.length()) {
            return UnixDomainSocketAddress.of(item.substring(UNIX.length()));
        }
        Matcher address = ADDRESS.matcher(item);
        if (!address.matches()) {
            throw new IllegalArgumentException("'" + item
                    + "' is not HOST:PORT, [IPv6]:PORT, unix:PATH, ca=FILE, cert=FILE, key=FILE or plaintext");
        }
        String host = address.group(1) != null ? address.group(1) : address.group(2);
        return InetSocketAddress.createUnresolved(host, Integer.parseInt(address.group(3)));
    }
}
