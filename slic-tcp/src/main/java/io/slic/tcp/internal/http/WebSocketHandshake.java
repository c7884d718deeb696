package io.slic.tcp.internal.http;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slic.internal.spi.Step;
import java.io.IOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.URI;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The opening handshake of RFC 6455. */
public final class WebSocketHandshake {
    static final int MAX_HEAD = 16 * 1024;
    private static final String SUBPROTOCOL = "slic";
    private static final String KEY_SUFFIX = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
    private static final int KEY_BYTES = 16;
    private static final String UPGRADE = "Upgrade: websocket\r\nConnection: Upgrade\r\n";
    private static final String VERSION = "Sec-WebSocket-Version: 13\r\n";
    private static final String PROTOCOL = "Sec-WebSocket-Protocol: " + SUBPROTOCOL + "\r\n";

    private WebSocketHandshake() {}

    /** Each header is a line without its end. */
    public static Step request(URI uri, List<String> headers) {
        byte[] nonce = new byte[KEY_BYTES];
        WebSocketLink.RANDOM.nextBytes(nonce);
        String key = Base64.getEncoder().encodeToString(nonce);
        var request = new StringBuilder(
                "GET " + pathOf(uri) + (uri.getRawQuery() == null ? "" : "?" + uri.getRawQuery()) + " HTTP/1.1\r\n");
        if (headers.stream().noneMatch(header -> header.regionMatches(true, 0, "Host:", 0, "Host:".length()))) {
            request.append("Host: ").append(uri.getRawAuthority()).append("\r\n");
        }
        headers.forEach(header -> request.append(header).append("\r\n"));
        request.append(UPGRADE + VERSION + PROTOCOL + "Sec-WebSocket-Key: ")
                .append(key)
                .append("\r\n\r\n");
        return HttpHead.exchange(request.toString(), MAX_HEAD, new Client(key));
    }

    /** A request that is refused gets its answer, and then the talk fails. */
    public static Step answer(URI uri, List<String> origins) {
        return HttpHead.readRequest(MAX_HEAD, new Server(pathOf(uri), origins));
    }

    private static String pathOf(URI uri) {
        return uri.getRawPath().isEmpty() ? "/" : uri.getRawPath();
    }

    private static String proofOf(String key) {
        try {
            return Base64.getEncoder()
                    .encodeToString(MessageDigest.getInstance("SHA-1").digest((key + KEY_SUFFIX).getBytes(US_ASCII)));
        } catch (NoSuchAlgorithmException impossible) {
            throw new AssertionError("every JVM has SHA-1", impossible);
        }
    }

    private record Client(String key) implements HttpHead.Reader {
        @Override
        public @Nullable Step onHead(HttpHead head) throws IOException {
            if (head.status() != 101) {
                String message = "the WebSocket was refused with HTTP status " + head.describeStatus();
                throw head.isPassingRefusal() ? new ConnectException(message) : new ProtocolException(message);
            }
            if (!head.lists("Upgrade", "websocket")
                    || !head.header("Sec-WebSocket-Accept").equals(proofOf(key))) {
                throw new ProtocolException("the server switched to something other than WebSocket");
            }
            if (!head.header("Sec-WebSocket-Extensions").isEmpty()
                    || !List.of("", SUBPROTOCOL).contains(head.header("Sec-WebSocket-Protocol"))) {
                throw new ProtocolException("the server chose a WebSocket extension or protocol that was not offered");
            }
            return null;
        }

        @Override
        public Step onUnreadable(boolean tooLong) throws IOException {
            throw new ProtocolException(
                    tooLong
                            ? "the server sent more than " + MAX_HEAD + " bytes of headers"
                            : "the server did not answer in HTTP");
        }
    }

    private record Server(String path, List<String> origins) implements HttpHead.Reader {
        private static final Pattern REQUEST_LINE =
                Pattern.compile("([A-Z]+) (?:https?://[^/ ]*)?([^ ?]*)[^ ]* HTTP/1\\.\\d");
        private static final Pattern KEY = Pattern.compile("[A-Za-z0-9+/]{22}==");

        @Override
        public Step onHead(HttpHead head) {
            Matcher line = REQUEST_LINE.matcher(head.firstLine());
            if (!line.matches()) {
                return onUnreadable(false);
            }
            String key = head.header("Sec-WebSocket-Key");
            if (!line.group(1).equals("GET")) {
                return refuse("405 Method Not Allowed", "Allow: GET\r\n", "");
            } else if (!line.group(2).equals(path)) {
                return refuse("404 Not Found", "", "There is nothing at this path.\n");
            } else if (!head.lists("Upgrade", "websocket")
                    || !head.lists("Connection", "upgrade")
                    || !head.lists("Sec-WebSocket-Version", "13")) {
                return refuse(
                        "426 Upgrade Required",
                        UPGRADE + VERSION,
                        "This is a Slic server, which takes WebSocket connections.\n");
            } else if (!KEY.matcher(key).matches()) {
                return refuse("400 Bad Request", "", "The Sec-WebSocket-Key is malformed.\n");
            } else if (!allows(head.header("Origin"), head.header("Host"))) {
                return refuse("403 Forbidden", "", "Pages of this origin may not connect.\n");
            }
            return Step.send(("HTTP/1.1 101 Switching Protocols\r\n" + UPGRADE
                            + (head.lists("Sec-WebSocket-Protocol", SUBPROTOCOL) ? PROTOCOL : "")
                            + "Sec-WebSocket-Accept: " + proofOf(key) + "\r\n\r\n")
                    .getBytes(US_ASCII));
        }

        @Override
        public Step onUnreadable(boolean tooLong) {
            return tooLong
                    ? refuse("431 Request Header Fields Too Large", "", "The limit is " + MAX_HEAD + " bytes.\n")
                    : refuse("400 Bad Request", "", "This port takes HTTP/1.1.\n");
        }

        /** Browsers always name the page's origin, and other clients need not. */
        private boolean allows(String origin, String host) {
            return origin.isEmpty()
                    || origins.contains("*")
                    || origins.stream().anyMatch(origin::equalsIgnoreCase)
                    || origin.equalsIgnoreCase("http://" + host)
                    || origin.equalsIgnoreCase("https://" + host);
        }

        private static Step refuse(String status, String headers, String body) {
            String answer = "HTTP/1.1 " + status + "\r\n" + headers
                    + "Connection: close\r\nContent-Type: text/plain\r\nContent-Length: " + body.length() + "\r\n\r\n"
                    + body;
            return Step.ask(answer.getBytes(US_ASCII), 0, sent -> {
                throw new ProtocolException("answered an HTTP request with " + status);
            });
        }
    }
}
