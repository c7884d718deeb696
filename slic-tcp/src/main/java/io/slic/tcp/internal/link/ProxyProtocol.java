package io.slic.tcp.internal.link;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slic.internal.spi.ForwardingLink;
import io.slic.internal.spi.Link;
import io.slic.internal.spi.Step;
import io.slic.tcp.internal.dial.AddressText;
import io.slic.tcp.internal.dial.IpLiteral;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** HAProxy's PROXY protocol, by which a balancer tells a server whose connection it has passed on. */
public final class ProxyProtocol {
    private static final byte[] SIGNATURE = "\r\n\r\n\0\r\nQUIT\n".getBytes(US_ASCII);
    private static final int FIXED_PART = 16;
    private static final int LONGEST_LINE = 107;
    private static final int LONGEST_BODY = 4096;
    private static final byte LOCAL = 0x20;
    private static final byte PROXY = 0x21;
    private static final byte TCP_OVER_IPV4 = 0x11;
    private static final byte TCP_OVER_IPV6 = 0x21;
    private static final int IPV4_BYTES = 4;
    private static final int IPV6_BYTES = 16;
    private static final Pattern LINE =
            Pattern.compile("PROXY (?:UNKNOWN.*|TCP[46] (\\S+) \\S+ (\\d{1,5}) \\d{1,5})\r\n");

    private final StringBuilder line = new StringBuilder();
    private volatile @Nullable InetSocketAddress client;

    /** Reads a header of version 1 or 2, which must be there. */
    public Step read() {
        return Step.read(1, first -> switch (first[0]) {
            case 'P' -> onCharacter(first);
            case '\r' -> Step.read(FIXED_PART - 1, this::onFixedPart);
            default -> throw new ProtocolException("the balancer sent no PROXY protocol header");
        });
    }

    /** After {@link #read}: the link with the client's address. A balancer's own health check keeps the balancer's. */
    public Link applyTo(Link link) {
        Optional<SocketAddress> address = Optional.ofNullable(client);
        return address.isEmpty()
                ? link
                : new ForwardingLink(link) {
                    @Override
                    public Optional<SocketAddress> remoteAddress() {
                        return address;
                    }

                    @Override
                    public boolean canGather() {
                        return below.canGather();
                    }

                    @Override
                    public boolean write(ByteBuffer[] sources) throws IOException {
                        return below.write(sources);
                    }
                };
    }

    /** A header of version 2, which names nobody unless both are IP addresses. */
    public static ByteBuffer header(@Nullable SocketAddress source, @Nullable SocketAddress destination) {
        ByteBuffer header =
                ByteBuffer.allocate(FIXED_PART + 2 * (IPV6_BYTES + Short.BYTES)).put(SIGNATURE);
        if (!(source instanceof InetSocketAddress from && destination instanceof InetSocketAddress to)) {
            return header.put(LOCAL).put((byte) 0).putShort((short) 0).flip();
        }
        boolean ipv4 = from.getAddress() instanceof Inet4Address && to.getAddress() instanceof Inet4Address;
        int size = ipv4 ? IPV4_BYTES : IPV6_BYTES;
        header.put(PROXY).put(ipv4 ? TCP_OVER_IPV4 : TCP_OVER_IPV6).putShort((short) (2 * (size + Short.BYTES)));
        for (InetSocketAddress each : List.of(from, to)) {
            byte[] address = each.getAddress().getAddress();
            if (address.length < size) {
                header.putLong(0).putInt(0xFFFF); // The prefix of an IPv4-mapped address.
            }
            header.put(address);
        }
        return header.putShort((short) from.getPort())
                .putShort((short) to.getPort())
                .flip();
    }

    private @Nullable Step onCharacter(byte[] one) throws ProtocolException {
        line.append((char) Byte.toUnsignedInt(one[0]));
        if (one[0] != '\n' && line.length() < LONGEST_LINE) {
            return Step.read(1, this::onCharacter);
        }
        Matcher fields = LINE.matcher(line);
        if (!fields.matches()) {
            throw malformed();
        }
        if (fields.group(1) != null) {
            client = new InetSocketAddress(
                    IpLiteral.parseStrictly(fields.group(1)).orElseThrow(ProxyProtocol::malformed),
                    AddressText.port(fields.group(2)).orElseThrow(ProxyProtocol::malformed));
        }
        return null;
    }

    private Step onFixedPart(byte[] rest) throws ProtocolException {
        ByteBuffer fields = ByteBuffer.wrap(rest).position(SIGNATURE.length - 1);
        byte command = fields.get();
        byte family = fields.get();
        int length = Short.toUnsignedInt(fields.getShort());
        int size =
                command != PROXY ? 0 : family == TCP_OVER_IPV4 ? IPV4_BYTES : family == TCP_OVER_IPV6 ? IPV6_BYTES : 0;
        if (!Arrays.equals(rest, 0, SIGNATURE.length - 1, SIGNATURE, 1, SIGNATURE.length)
                || (command != PROXY && command != LOCAL)
                || length > LONGEST_BODY
                || (size > 0 && length < 2 * (size + Short.BYTES))) {
            throw malformed();
        }
        return Step.read(length, body -> {
            if (size > 0) {
                client = new InetSocketAddress(
                        InetAddress.getByAddress(Arrays.copyOf(body, size)),
                        Short.toUnsignedInt(ByteBuffer.wrap(body).getShort(2 * size)));
            }
            return null;
        });
    }

    private static ProtocolException malformed() {
        return new ProtocolException("the balancer's PROXY protocol header is malformed");
    }
}
