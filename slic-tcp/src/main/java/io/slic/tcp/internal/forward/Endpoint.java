package io.slic.tcp.internal.forward;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slic.tcp.internal.dial.IpLiteral;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A host and a port as a preamble carries them. The host has no character that could harm a log or a terminal. Any
 * thread may use one, and nothing here blocks or looks a name up.
 *
 * @param host a name or an IP address with no brackets, or empty for none
 * @param port from 0 to 65535
 */
public record Endpoint(String host, int port) {
    private static final Pattern HOST = Pattern.compile("[A-Za-z0-9._:%-]{0,255}");

    /** No host and port 0. */
    public static final Endpoint NONE = new Endpoint("", 0);

    /**
     * Checks the parts.
     *
     * @throws IllegalArgumentException if the preamble cannot carry them; the message does not repeat the host
     */
    public Endpoint {
        if (!HOST.matcher(host).matches()) {
            throw new IllegalArgumentException("a host has at most 255 ASCII letters, digits and characters of ._:%-");
        }
        if (port < 0 || port > 0xFFFF) {
            throw new IllegalArgumentException("a port is from 0 to 65535, not " + port);
        }
    }

    /**
     * Describes one end of a socket by its IP address, without the zone, which means nothing to another machine.
     *
     * @param address any address
     * @return its address and port, or {@link #NONE} unless it is a resolved IP address
     */
    public static Endpoint literalOf(@Nullable SocketAddress address) {
        if (!(address instanceof InetSocketAddress inet) || inet.isUnresolved()) {
            return NONE;
        }
        String text = inet.getAddress().getHostAddress();
        int zone = text.indexOf('%');
        return new Endpoint(zone < 0 ? text : text.substring(0, zone), inet.getPort());
    }

    static Endpoint readFrom(ByteBuffer body) throws ProtocolException {
        byte[] host = new byte[Byte.toUnsignedInt(body.get())];
        body.get(host);
        try {
            return new Endpoint(new String(host, US_ASCII), Short.toUnsignedInt(body.getShort()));
        } catch (IllegalArgumentException badHost) {
            throw new ProtocolException("bad socket preamble: " + badHost.getMessage());
        }
    }

    int size() {
        return 1 + host.length() + 2;
    }

    ByteBuffer writeTo(ByteBuffer body) {
        return body.put((byte) host.length()).put(host.getBytes(US_ASCII)).putShort((short) port);
    }

    @Override
    public String toString() {
        return IpLiteral.authority(host, port);
    }
}
