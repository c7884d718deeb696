package io.slic.tcp.internal.forward;

import io.slic.tcp.internal.dial.IpLiteral;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A set of targets, written {@code HOSTS:PORTS}. The hosts are one name or IP address, {@code *.domain}, or a block
 * such as {@code 10.0.0.0/8} or {@code [fd00::/8]}. The ports are one port, {@code LOW-HIGH} or {@code *}. It is
 * immutable, and nothing here blocks or looks a name up.
 */
public final class TargetPattern {
    private static final Pattern FORM =
            Pattern.compile("(?:\\[([^\\[\\]]+)](/[^:]*)?|([^:\\[\\]]+)):([^:]*)", Pattern.DOTALL);
    private static final Pattern PORTS = Pattern.compile("(\\d{1,5})(?:-(\\d{1,5}))?");

    /** The last label is no number, so that a wildcard can never match an IP address. */
    private static final Pattern DOMAIN = Pattern.compile("(?:[a-z0-9_-]{1,63}\\.){0,126}(?!\\d+$)[a-z0-9_-]{1,63}");

    private static final int LAST_PORT = 0xFFFF;
    private static final int MAPPED_IPV4_PREFIX = 96;

    private final String text;
    private final Hosts hosts;
    private final int firstPort;
    private final int lastPort;

    private sealed interface Hosts {}

    private record One(String written, String canonical) implements Hosts {}

    private record Subdomains(String suffix) implements Hosts {}

    private record Block(int bits, int hostBits, BigInteger network) implements Hosts {
        boolean contains(InetAddress address) {
            byte[] bytes = address.getAddress();
            // A connection to the wildcard address goes to this machine, which is not the address that was judged.
            return !address.isAnyLocalAddress()
                    && bytes.length * Byte.SIZE == bits
                    && new BigInteger(1, bytes).shiftRight(hostBits).equals(network);
        }
    }

    private TargetPattern(String text, Hosts hosts, int firstPort, int lastPort) {
        this.text = text;
        this.hosts = hosts;
        this.firstPort = firstPort;
        this.lastPort = lastPort;
    }

    /**
     * Reads a pattern.
     *
     * @param text such as {@code db:5432}, {@code *.example.com:443} or {@code 10.0.0.0/8:8000-8999}
     * @return the pattern
     * @throws IllegalArgumentException if it is none; the message quotes the faulty part and says why
     */
    public static TargetPattern parse(String text) {
        Matcher form = FORM.matcher(text);
        if (!form.matches()) {
            throw mistake(text, "is not HOST:PORT" + (text.matches(".*:.*:.*") ? " (IPv6 goes in brackets)" : ""));
        }
        Hosts hosts = hosts(
                form.group(3) != null ? form.group(3) : form.group(1) + (form.group(2) == null ? "" : form.group(2)));
        if (form.group(4).equals("*")) {
            return new TargetPattern(text, hosts, 1, LAST_PORT);
        }
        Matcher ports = PORTS.matcher(form.group(4));
        if (ports.matches()) {
            int first = Integer.parseInt(ports.group(1));
            int last = ports.group(2) == null ? first : Integer.parseInt(ports.group(2));
            if (first >= 1 && first <= last && last <= LAST_PORT) {
                return new TargetPattern(text, hosts, first, last);
            }
        }
        throw mistake(form.group(4), "is not a port from 1 to 65535, a range such as 8000-8999, or *");
    }

    /**
     * Judges a target as it is written. Case, a final dot and the spelling of an IPv6 address do not count. A block
     * matches an IP address, and never a name: for a name, look it up and ask {@link #blockContains}.
     *
     * @param host a name, or an IP address with no brackets
     * @param port a port
     * @return whether the target is in this set
     */
    public boolean matches(String host, int port) {
        return hasPort(port) && hasHost(host);
    }

    /**
     * Judges a host as {@link #matches} does, whatever the port.
     *
     * @param host a name, or an IP address with no brackets
     * @return whether some port of it is in this set
     */
    public boolean hasHost(String host) {
        return switch (hosts) {
            case One one -> one.canonical.equals(canonical(host));
            case Subdomains domain -> {
                String name = canonical(host);
                yield name.endsWith(domain.suffix) && DOMAIN.matcher(name).matches();
            }
            case Block block ->
                IpLiteral.parseStrictly(host).filter(block::contains).isPresent();
        };
    }

    /**
     * Judges a port, whatever the host.
     *
     * @param port a port
     * @return whether it is among this pattern's ports
     */
    public boolean hasPort(int port) {
        return port >= firstPort && port <= lastPort;
    }

    /**
     * Tells whether looking a name up could bring it into this set.
     *
     * @param port a port
     * @return whether this is a block, with that port among its ports
     */
    public boolean isBlockFor(int port) {
        return hosts instanceof Block && hasPort(port);
    }

    /**
     * Judges an address that a name has led to. A single address is no block, and allows no name.
     *
     * @param address the very address that would be dialled
     * @param port a port
     * @return whether this is a block that holds both
     */
    public boolean blockContains(InetAddress address, int port) {
        return hosts instanceof Block block && hasPort(port) && block.contains(address);
    }

    /** {@return the host as it was written, if the pattern is for one host} */
    public Optional<String> host() {
        return hosts instanceof One one ? Optional.of(one.written) : Optional.empty();
    }

    /**
     * Gives the spelling that all spellings of one name, or of one IPv6 address, share.
     *
     * @param host a name, or an IP address with no brackets
     * @return text to compare, not to dial
     */
    public static String canonical(String host) {
        if (host.contains(":")) {
            return IpLiteral.parseStrictly(host)
                    .map(InetAddress::getHostAddress)
                    .orElse(host);
        }
        return (host.endsWith(".") ? host.substring(0, host.length() - 1) : host).toLowerCase(Locale.ROOT);
    }

    /** Makes a block of an address with a prefix length, such as {@code 192.168.1.5/24}. Other text stays as it is. */
    public static String withoutHostBits(String text) {
        int slash = text.indexOf('/');
        byte[] bytes = slash < 0 || !text.substring(slash).matches("/\\d{1,3}")
                ? null
                : bytesOf(text.substring(0, slash)).orElse(null);
        if (bytes == null) {
            return text;
        }
        for (int bit = Integer.parseInt(text.substring(slash + 1)); bit < bytes.length * Byte.SIZE; bit++) {
            bytes[bit / Byte.SIZE] &= (byte) ~(0x80 >> (bit % Byte.SIZE));
        }
        try {
            return InetAddress.getByAddress(bytes).getHostAddress() + text.substring(slash);
        } catch (UnknownHostException impossibleLength) {
            throw new AssertionError(impossibleLength);
        }
    }

    @Override
    public String toString() {
        return text;
    }

    private static Hosts hosts(String text) {
        if (text.contains("/")) {
            return block(text);
        }
        if (text.startsWith("*.")
                && DOMAIN.matcher(canonical(text.substring(2))).matches()) {
            return new Subdomains(canonical(text.substring(1)));
        }
        try {
            return new One(new Endpoint(text, 0).host(), canonical(text));
        } catch (IllegalArgumentException notAHost) {
            throw mistake(text, "is not a host name, an IP address, *.DOMAIN or a block such as 10.0.0.0/8");
        }
    }

    private static Block block(String text) {
        String base = text.substring(0, text.indexOf('/'));
        String length = text.substring(base.length() + 1);
        byte[] bytes = bytesOf(base)
                .filter(address -> !base.contains("%") && length.matches("\\d{1,3}"))
                .orElseThrow(() -> mistake(text, "is not a block such as 10.0.0.0/8 or [fd00::/8]"));
        int bits = bytes.length * Byte.SIZE;
        // The JDK reads ::ffff:10.0.0.0 as 10.0.0.0, here and when it dials.
        int skipped = base.contains(":") && bytes.length == 4 ? MAPPED_IPV4_PREFIX : 0;
        int hostBits = skipped + bits - Integer.parseInt(length);
        if (hostBits < 0 || hostBits > bits) {
            throw mistake(text, "needs a prefix length from " + skipped + " to " + (skipped + bits));
        }
        var address = new BigInteger(1, bytes);
        if (address.signum() != 0 && address.getLowestSetBit() < hostBits) {
            throw mistake(text, "has bits set beyond its prefix: give the block's first address");
        }
        return new Block(bits, hostBits, address.shiftRight(hostBits));
    }

    /** The agent parses before {@code main}, and the first use of {@link InetAddress} fixes the JDK's IP settings. */
    private static Optional<byte[]> bytesOf(String host) {
        if (!IpLiteral.isStrictIpv4(host)) {
            return IpLiteral.parseStrictly(host).map(InetAddress::getAddress);
        }
        var bytes = ByteBuffer.allocate(4);
        Pattern.compile("\\.").splitAsStream(host).forEach(octet -> bytes.put((byte) Integer.parseInt(octet)));
        return Optional.of(bytes.array());
    }

    private static IllegalArgumentException mistake(String text, String why) {
        return new IllegalArgumentException("'" + text + "' " + why);
    }
}
