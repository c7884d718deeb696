package io.slic.tcp.internal.http;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slic.internal.spi.Step;
import io.slic.internal.support.PeerText;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The first line and the headers of an HTTP/1 message (RFC 9112). Its text is the peer's, and not safe to print. */
public final class HttpHead {
    private static final Pattern STATUS_LINE = Pattern.compile("HTTP/\\d\\.\\d +((\\d{3}).{0,100})");

    /** What follows a head. Neither method may block. */
    public interface Reader {
        @Nullable
        Step onHead(HttpHead head) throws IOException;

        /** The bytes are no HTTP, or else too many. */
        Step onUnreadable(boolean tooLong) throws IOException;
    }

    private final List<String> lines;

    private HttpHead(String text) {
        this.lines = text.lines().toList();
    }

    /** Sends a request and reads the final answer's head, with no byte beyond it. */
    public static Step exchange(String request, int limit, Reader reader) {
        return Step.ask(request.getBytes(US_ASCII), 1, new Collector(true, limit, reader));
    }

    public static Step readRequest(int limit, Reader reader) {
        return Step.read(1, new Collector(false, limit, reader));
    }

    public String firstLine() {
        return lines.getFirst();
    }

    /** An answer's status, or 0 if this is no answer. */
    public int status() {
        Matcher line = STATUS_LINE.matcher(firstLine());
        return line.lookingAt() ? Integer.parseInt(line.group(2)) : 0;
    }

    /** Such as {@code 403 Forbidden}, and safe to print. */
    public String describeStatus() {
        Matcher line = STATUS_LINE.matcher(firstLine());
        return line.lookingAt() ? PeerText.escape(line.group(1).strip()) : "";
    }

    /** Whether a refusal may pass. Proxies answer 404 for a name that does not resolve, and for a route yet to come. */
    public boolean isPassingRefusal() {
        int status = status();
        return status >= 500 || status == 404 || status == 408 || status == 429;
    }

    /** The values of all headers of a name, joined by commas, or empty. */
    public String header(String name) {
        return lines.stream()
                .skip(1)
                .filter(line -> line.regionMatches(true, 0, name + ":", 0, name.length() + 1))
                .map(line -> line.substring(name.length() + 1).strip())
                .collect(Collectors.joining(","));
    }

    /** Whether a header's list has an item, in either case. */
    public boolean lists(String name, String item) {
        return Arrays.stream(header(name).split(",", -1)).map(String::strip).anyMatch(item::equalsIgnoreCase);
    }

    private static final class Collector implements Step.Sequel {
        private static final String START = "HTTP/";

        private final boolean isAnswer;
        private final Reader reader;
        private final StringBuilder text = new StringBuilder();
        private int bytesLeft;

        Collector(boolean isAnswer, int limit, Reader reader) {
            this.isAnswer = isAnswer;
            this.bytesLeft = limit;
            this.reader = reader;
        }

        @Override
        public @Nullable Step after(byte[] one) throws IOException {
            if (--bytesLeft < 0) {
                return reader.onUnreadable(true);
            }
            if (one[0] != '\r') {
                text.append((char) Byte.toUnsignedInt(one[0]));
            }
            if (!beginsWell()) {
                return reader.onUnreadable(false);
            }
            if (one[0] != '\n' || text.charAt(text.length() - 2) != '\n') {
                return Step.read(1, this);
            }
            var head = new HttpHead(text.toString());
            if (isAnswer && head.status() == 0) {
                return reader.onUnreadable(false);
            }
            boolean interim = isAnswer && head.status() < 200 && head.status() != 101;
            text.setLength(0);
            return interim ? Step.read(1, this) : reader.onHead(head);
        }

        /** Another protocol may never send a blank line, so it is known by its first bytes. */
        private boolean beginsWell() {
            if (isAnswer) {
                return text.length() > START.length() || START.startsWith(text.toString());
            }
            return text.isEmpty() || (text.charAt(0) >= 'A' && text.charAt(0) <= 'Z');
        }
    }
}
