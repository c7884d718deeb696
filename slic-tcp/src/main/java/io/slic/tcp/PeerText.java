package io.slic.tcp;

/** Makes text safe for a log. The message of a TLS failure can quote names that the peer chose. */
final class PeerText {
    private PeerText() {}

    static String escape(String text) {
        var escaped = new StringBuilder();
        text.chars().forEach(c -> escaped.append(c >= ' ' && c <= '~' ? (char) c : String.format("\\u%04x", c)));
        return escaped.toString();
    }
}
