package io.slic.tcp.internal.dial;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slic.internal.support.PeerText;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.ConnectException;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The CONNECT method of RFC 9110, with the Basic credentials of RFC 7617. */
final class HttpConnect {
    private static final int MAX_ANSWER = 64 * 1024;
    private static final String START = "HTTP/";
    private static final Pattern STATUS_LINE = Pattern.compile("HTTP/\\d\\.\\d +((\\d{3})[^\r\n]{0,100})");

    private final ProxyServer proxy;
    private final String server;
    private final StringBuilder head = new StringBuilder();
    private int bytesRead;

    private HttpConnect(ProxyServer proxy, String server) {
        this.proxy = proxy;
        this.server = server;
    }

    static ProxyStep begin(ProxyServer proxy, String host, int port) {
        String server = IpLiteral.authority(host, port);
        String request = "CONNECT " + server + " HTTP/1.1\r\nHost: " + server + "\r\n" + authorization(proxy) + "\r\n";
        return ProxyStep.ask(request.getBytes(US_ASCII), 1, new HttpConnect(proxy, server)::onByte);
    }

    private static String authorization(ProxyServer proxy) {
        if (!proxy.hasCredentials()) {
            return "";
        }
        var pair = new ByteArrayOutputStream();
        pair.writeBytes(proxy.user());
        pair.write(':');
        pair.writeBytes(proxy.password());
        return "Proxy-Authorization: Basic " + Base64.getEncoder().encodeToString(pair.toByteArray()) + "\r\n";
    }

    private @Nullable ProxyStep onByte(byte[] one) throws IOException {
        if (++bytesRead > MAX_ANSWER) {
            throw new ProxyRefusedException(proxy + " sent an answer of more than " + MAX_ANSWER + " bytes");
        }
        if (one[0] != '\r') {
            head.append((char) Byte.toUnsignedInt(one[0]));
        }
        if (head.length() <= START.length() && !START.startsWith(head.toString())) {
            throw notHttp();
        }
        boolean whole = one[0] == '\n' && head.charAt(head.length() - 2) == '\n';
        return whole ? onHead() : ProxyStep.read(1, this::onByte);
    }

    private @Nullable ProxyStep onHead() throws IOException {
        Matcher line = STATUS_LINE.matcher(head);
        if (!line.lookingAt()) {
            throw notHttp();
        }
        int status = Integer.parseInt(line.group(2));
        String said = PeerText.escape(line.group(1).strip());
        if (status < 200) {
            head.setLength(0);
            return ProxyStep.read(1, this::onByte);
        }
        if (status < 300) {
            return null;
        }
        if (status == 407) {
            throw proxy.credentialsRefused(" (" + said + ")");
        }
        String message = proxy + " did not connect to " + server + ": " + said;
        // Some proxies answer 404 for a name that does not resolve, which may pass as a timeout or a rate limit does.
        boolean passing = status >= 500 || status == 404 || status == 408 || status == 429;
        throw passing ? new ConnectException(message) : new ProxyRefusedException(message);
    }

    private ProxyRefusedException notHttp() {
        return new ProxyRefusedException(proxy + " did not answer in HTTP");
    }
}
