package io.slic.tcp.internal.dial;

import io.slic.tcp.WebSocketAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnixDomainSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads {@code HOST:PORT}, {@code [IPv6]:PORT}, {@code unix:PATH} and WebSocket URIs, for flags and for the settings text. It looks up no
 * name, and leaves the wording of a mistake to its caller.
 */
public final class AddressText {
    public static final String UNIX = "unix:";

    private static final Pattern FIELD = Pattern.compile("\\G(?:\\[([^\\[\\]\\s]+)]|([^:@\\[\\]/\\s]*))(:|\\z)");
    private static final int LAST_PORT = 65_535;

    private AddressText() {}

    /** A malformed WebSocket address is an {@link IllegalArgumentException}, which does not repeat the text. */
    public static Optional<SocketAddress> parse(String text) {
        if (text.matches("(?is)wss?://.*")) {
            try {
                return Optional.of(WebSocketAddress.of(new URI(text)));
            } catch (URISyntaxException malformed) {
                throw new IllegalArgumentException("a WebSocket address is malformed: " + malformed.getReason());
            }
        }
        if (text.startsWith(UNIX) && text.length() > UNIX.length()) {
            return Optional.of(UnixDomainSocketAddress.of(text.substring(UNIX.length())));
        }
        List<String> fields = fields(text);
        OptionalInt port =
                fields.size() == 2 && !fields.getFirst().isEmpty() ? port(fields.getLast()) : OptionalInt.empty();
        return port.isEmpty()
                ? Optional.empty()
                : Optional.of(InetSocketAddress.createUnresolved(fields.getFirst(), port.getAsInt()));
    }

    /** Splits at the colons outside brackets and drops the brackets. Malformed text has no fields. */
    public static List<String> fields(String text) {
        var fields = new ArrayList<String>();
        for (Matcher field = FIELD.matcher(text); field.find(); ) {
            fields.add(field.group(1) != null ? field.group(1) : field.group(2));
            if (field.group(3).isEmpty()) {
                return fields;
            }
        }
        return List.of();
    }

    public static OptionalInt port(String text) {
        return text.matches("\\d{1,5}") && Integer.parseInt(text) <= LAST_PORT
                ? OptionalInt.of(Integer.parseInt(text))
                : OptionalInt.empty();
    }
}
