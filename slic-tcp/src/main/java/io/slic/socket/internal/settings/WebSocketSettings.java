package io.slic.socket.internal.settings;

import io.slic.tcp.SlicTls;
import io.slic.tcp.WebSocketAddress;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What flags and the settings text add to a client's WebSocket addresses. A mistake is an {@link IllegalArgumentException}.
 *
 * @param headers each as {@code NAME: VALUE}
 * @param authorities who must have signed the certificate of a {@code wss} address, in place of the JDK's
 */
public record WebSocketSettings(
        List<String> headers, @Nullable Path authorities) {
    /** Reads the file, and leaves other kinds of address as they are. */
    public List<SocketAddress> applyTo(List<SocketAddress> addresses) throws IOException {
        if (!headers.isEmpty() && addresses.stream().noneMatch(WebSocketAddress.class::isInstance)) {
            throw new IllegalArgumentException("ws-header needs a ws:// or wss:// address");
        }
        if (authorities != null
                && addresses.stream().noneMatch(each -> each instanceof WebSocketAddress own && own.isSecure())) {
            throw new IllegalArgumentException("ws-ca needs a wss:// address");
        }
        SlicTls outer = authorities == null
                ? null
                : SlicTls.builder().authorities(authorities).build();
        return addresses.stream()
                .map(each -> each instanceof WebSocketAddress own ? applyTo(own, outer) : each)
                .toList();
    }

    private SocketAddress applyTo(WebSocketAddress plain, @Nullable SlicTls outer) {
        WebSocketAddress address = outer != null && plain.isSecure() ? plain.withTls(outer) : plain;
        for (String header : headers) {
            int colon = header.indexOf(':');
            address = address.withHeader(header.substring(0, Math.max(colon, 0)).strip(), header.substring(colon + 1));
        }
        return address;
    }
}
