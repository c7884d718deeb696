package io.slic.internal.wire;

import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;

/** Guesses from a peer's first bytes what it speaks, for those who reach the wrong port. */
final class ForeignProtocol {
    private static final int PREVIEW = 24;

    private record Signature(String start, String protocol) {}

    private static final List<Signature> SIGNATURES = List.of(
            new Signature("HTTP/", "HTTP"),
            new Signature("GET ", "HTTP"),
            new Signature("HEAD ", "HTTP"),
            new Signature("POST ", "HTTP"),
            new Signature("PUT ", "HTTP"),
            new Signature("<!DOCTYPE", "HTTP"),
            new Signature("PRI * HTTP/2", "HTTP/2"),
            new Signature("SSH-", "SSH"),
            new Signature("\025\003", "TLS"),
            new Signature("\026\003", "TLS"));

    private ForeignProtocol() {}

    static String describe(ByteBuffer input) {
        var start = new StringBuilder();
        var escaped = new StringBuilder();
        for (int i = 0; i < Math.min(input.remaining(), PREVIEW); i++) {
            byte next = input.get(input.position() + i);
            start.append((char) (next & 0xFF));
            if (next >= ' ' && next <= '~' && next != '"' && next != '\\') {
                escaped.append((char) next);
            } else {
                escaped.append("\\x").append(HexFormat.of().toHexDigits(next));
            }
        }
        String seen = start.toString();
        String verdict = SIGNATURES.stream()
                .filter(known -> seen.startsWith(known.start()) || known.start().startsWith(seen))
                .map(known -> "the peer speaks " + known.protocol() + ", not plain Slic")
                .findFirst()
                .orElse("the peer does not speak Slic");
        return verdict + ": it began with \"" + escaped + "\"";
    }
}
