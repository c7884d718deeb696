package io.slic.tcp.internal.dial;

import io.slic.internal.spi.Step;
import io.slic.tcp.internal.http.HttpHead;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.ConnectException;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The CONNECT method of RFC 9110, with the Basic credentials of RFC 7617. */
final class HttpConnect implements HttpHead.Reader {
    private static final int MAX_ANSWER = 64 * 1024;

    /** A challenge begins with its scheme, whereas a parameter's name is followed by an equals sign. */
    private static final Pattern SCHEME = Pattern.compile("(?:^|,)\\s*([\\w-]{1,40}+)(?!\\s*=)(?=\\s|,|$)");

    private static final int MOST_SCHEMES_NAMED = 8;

    private final ProxyServer proxy;
    private final String server;

    private HttpConnect(ProxyServer proxy, String server) {
        this.proxy = proxy;
        this.server = server;
    }

    static Step begin(ProxyServer proxy, String host, int port) {
        String server = IpLiteral.authority(host, port);
        String request = "CONNECT " + server + " HTTP/1.1\r\nHost: " + server + "\r\n" + authorization(proxy) + "\r\n";
        return HttpHead.exchange(request, MAX_ANSWER, new HttpConnect(proxy, server));
    }

    @Override
    public @Nullable Step onHead(HttpHead head) throws IOException {
        if (head.status() / 100 == 2) {
            return null;
        }
        if (head.status() == 407) {
            throw loginRefused(head);
        }
        String message = proxy + " did not connect to " + server + ": " + head.describeStatus();
        throw head.isPassingRefusal() ? new ConnectException(message) : new ProxyRefusedException(message);
    }

    @Override
    public Step onUnreadable(boolean tooLong) throws IOException {
        throw new ProxyRefusedException(proxy
                + (tooLong ? " sent an answer of more than " + MAX_ANSWER + " bytes" : " did not answer in HTTP"));
    }

    private ProxyRefusedException loginRefused(HttpHead head) {
        List<String> schemes = SCHEME.matcher(head.header("Proxy-Authenticate").replaceAll("\"[^\"]*\"", ""))
                .results()
                .map(found -> found.group(1))
                .distinct()
                .toList();
        String status = " (" + head.describeStatus() + ")";
        if (schemes.isEmpty() || schemes.stream().anyMatch("Basic"::equalsIgnoreCase)) {
            return proxy.credentialsRefused(status);
        }
        return new ProxyRefusedException(proxy + " wants a login by "
                + schemes.stream().limit(MOST_SCHEMES_NAMED).collect(Collectors.joining(" or "))
                + ", and only Basic is supported" + status);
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
}
