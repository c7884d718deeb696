package io.slic.socket.internal.settings;

import io.slic.internal.support.PeerText;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicTls;
import io.slic.tcp.internal.dial.AddressText;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;

/** A parsed settings text. Any thread may use one. Every mistake is an {@link IllegalArgumentException} of one line. */
public final class SocketSettings {
    private static final String PROXY = "proxy";
    private static final String RESUME = "resume";
    private static final String HEADER = "ws-header";
    private static final String OUTER_CA = "ws-ca";
    private static final Pattern NAMED = Pattern.compile("([\\w-]+)=(.*)");

    private final List<SocketAddress> addresses = new ArrayList<>();
    private final Map<String, List<String>> values = new HashMap<>();
    private boolean plaintext;

    private SocketSettings() {}

    /** Opens no file. Items {@code NAME=VALUE} with one of the extra names may repeat, and are left to the caller. */
    public static SocketSettings parse(String text, String... extraNames) {
        var settings = new SocketSettings();
        for (String item : text.strip().split("\\s*,\\s*", -1)) {
            settings.add(item, List.of(extraNames));
        }
        if (settings.addresses.isEmpty()) {
            throw new IllegalArgumentException("the text has no HOST:PORT of a Slic server");
        }
        Optional<String> ofTls = settings.tlsItems().firstGiven();
        if (settings.plaintext && ofTls.isPresent()) {
            throw new IllegalArgumentException("plaintext cannot go with " + ofTls.get() + "=");
        }
        return settings;
    }

    /** The Slic servers, unresolved. */
    public List<SocketAddress> addresses() {
        return List.copyOf(addresses);
    }

    /** What was given for a name, in order. */
    public List<String> values(String name) {
        return List.copyOf(values.getOrDefault(name, List.of()));
    }

    /** Reads the files that the text names, and connects to nothing. */
    public SlicClient.Builder clientBuilder() {
        SlicClient.Builder builder = builderWithoutTls();
        return plaintext ? builder : builder.tls(readTls());
    }

    /**
     * Finds every mistake now, but makes the client only when it is asked for, by when a program has configured the JVM's
     * default TLS context. Ask only once.
     */
    public Supplier<SlicClient> checkedClient() {
        if ((!plaintext || values.containsKey(PROXY))
                && addresses.stream().anyMatch(UnixDomainSocketAddress.class::isInstance)) {
            throw new IllegalArgumentException("a Unix socket needs plaintext, and takes no proxy");
        }
        if (plaintext || tlsItems().firstGiven().isPresent()) {
            return clientBuilder()::build;
        }
        SlicClient.Builder builder = builderWithoutTls();
        return () -> builder.tls(readTls()).build();
    }

    private SlicClient.Builder builderWithoutTls() {
        var builder = SlicClient.builder();
        try {
            new WebSocketSettings(
                            values(HEADER),
                            values(OUTER_CA).stream().map(Path::of).findFirst().orElse(null))
                    .applyTo(addresses)
                    .forEach(builder::addAddress);
        } catch (IOException unusable) {
            throw new IllegalArgumentException(unusable.getMessage(), unusable);
        }
        values(RESUME).forEach(time -> builder.resumeWithin(Quantity.duration(time)));
        values(PROXY).forEach(url -> builder.proxy(proxy(url)));
        return builder;
    }

    private void add(String item, List<String> extraNames) {
        Matcher named = NAMED.matcher(item);
        if (named.matches()) {
            put(named.group(1), named.group(2), extraNames);
        } else if (item.equals("plaintext")) {
            plaintext = true;
        } else {
            addresses.add(address(item));
        }
    }

    /** No message repeats a value, which may be a password. */
    private void put(String name, String value, List<String> extraNames) {
        List<String> known = Stream.of(extraNames, TlsItems.NAMES, List.of(PROXY, RESUME, HEADER, OUTER_CA))
                .flatMap(List::stream)
                .toList();
        if (!known.contains(name)) {
            throw new IllegalArgumentException(
                    "there is no item " + name + "=, only " + String.join("=, ", known) + "=");
        }
        if (value.isEmpty()) {
            throw new IllegalArgumentException(name + "= needs a value");
        }
        if (values.containsKey(name) && !extraNames.contains(name) && !name.equals(HEADER)) {
            throw new IllegalArgumentException(name + "= is given twice");
        }
        values.computeIfAbsent(name, first -> new ArrayList<>()).add(value);
    }

    private static URI proxy(String url) {
        try {
            return new URI(url);
        } catch (URISyntaxException malformed) {
            throw new IllegalArgumentException("proxy= needs a URL such as http://HOST:PORT: " + malformed.getReason());
        }
    }

    private static SocketAddress address(String item) {
        return AddressText.parse(item).orElseThrow(() -> {
            List<String> fields = AddressText.fields(item);
            boolean onlyThePort = fields.size() == 2
                    && fields.getLast().matches("\\d+")
                    && !fields.getFirst().isEmpty();
            // What stands before an @ may be part of a proxy's password.
            String shown = "'" + PeerText.escape(item.substring(item.lastIndexOf('@') + 1)) + "' ";
            return new IllegalArgumentException(shown
                    + (onlyThePort
                            ? "has a port out of range"
                            : "is not HOST:PORT, [IPv6]:PORT, unix:PATH, ws://HOST/PATH, NAME=VALUE or plaintext"));
        });
    }

    private TlsItems tlsItems() {
        var first = new HashMap<String, String>();
        values.forEach((name, given) -> first.put(name, given.getFirst()));
        return new TlsItems(first, name -> name + "=");
    }

    private SlicTls readTls() {
        TlsItems items = tlsItems();
        items.checkPasswordsAreNeeded();
        try {
            return items.firstGiven().isEmpty() ? SlicTls.of(SSLContext.getDefault()) : items.read();
        } catch (IOException | NoSuchAlgorithmException unusable) {
            throw new IllegalArgumentException("cannot set TLS up: " + unusable.getMessage(), unusable);
        }
    }
}
