package io.slic.tcp.internal.tls;

import java.io.ByteArrayOutputStream;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * One ASN.1 value. It takes BER's open lengths and split strings too, which Windows and NSS write in PKCS#12. Whatever
 * is malformed, or not what was asked for, throws {@link IllegalArgumentException}.
 */
final class Der {
    static final int INTEGER = 0x02;
    static final int OCTET_STRING = 0x04;
    static final int OID = 0x06;
    static final int SEQUENCE = 0x30;
    static final int FIELD_0 = 0xA0;

    private static final int CONSTRUCTED = 0x20;
    private static final int OPEN_LENGTH = 0x80;
    private static final int MAX_DEPTH = 32;

    private final byte[] data;
    private final int depth;
    private final int start;
    private final int contentStart;
    private final int contentEnd;
    private final int end;

    private Der(byte[] data, int start, int limit, int depth) {
        require(depth < MAX_DEPTH && limit - start >= 2);
        this.data = data;
        this.depth = depth;
        this.start = start;
        int first = data[start + 1] & 0xFF;
        int at = start + 2;
        if (first == OPEN_LENGTH) {
            contentStart = at;
            while (limit - at < 2 || data[at] != 0 || data[at + 1] != 0) {
                at = new Der(data, at, limit, depth + 1).end;
            }
            contentEnd = at;
            end = at + 2;
            return;
        }
        long length = first;
        if (first > OPEN_LENGTH) {
            int digits = first - OPEN_LENGTH;
            require(digits <= 4 && digits <= limit - at);
            length = new BigInteger(1, data, at, digits).longValue();
            at += digits;
        }
        require(length <= limit - at);
        contentStart = at;
        contentEnd = at + (int) length;
        end = contentEnd;
    }

    /** Returns the sequence with which the bytes begin. */
    static Der sequence(byte[] bytes) {
        var value = new Der(bytes, 0, bytes.length, 0);
        require(value.tag() == SEQUENCE);
        return value;
    }

    static byte[] encode(int tag, byte[]... parts) {
        int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
        var out = new ByteArrayOutputStream();
        out.write(tag);
        if (length < OPEN_LENGTH) {
            out.write(length);
        } else {
            int digits = Integer.BYTES - Integer.numberOfLeadingZeros(length) / 8;
            out.write(OPEN_LENGTH + digits);
            for (int i = digits - 1; i >= 0; i--) {
                out.write(length >>> (8 * i));
            }
        }
        Arrays.stream(parts).forEach(out::writeBytes);
        return out.toByteArray();
    }

    int tag() {
        return data[start] & 0xFF;
    }

    List<Der> children() {
        require((tag() & CONSTRUCTED) != 0);
        var children = new ArrayList<Der>();
        for (int at = contentStart; at < contentEnd; at = children.getLast().end) {
            children.add(new Der(data, at, contentEnd, depth + 1));
        }
        return children;
    }

    Der get(int index) {
        List<Der> children = children();
        require(index < children.size());
        return children.get(index);
    }

    byte[] encoded() {
        return Arrays.copyOfRange(data, start, end);
    }

    /** Returns the content of a string of any type, joined if it was split. */
    byte[] octets() {
        if ((tag() & CONSTRUCTED) == 0) {
            return Arrays.copyOfRange(data, contentStart, contentEnd);
        }
        var joined = new ByteArrayOutputStream();
        children().forEach(part -> joined.writeBytes(part.octets()));
        return joined.toByteArray();
    }

    /** Returns an integer that is not negative. */
    int integer() {
        require(tag() == INTEGER);
        var value = new BigInteger(octets());
        require(value.signum() >= 0 && value.bitLength() < Integer.SIZE);
        return value.intValue();
    }

    String oid() {
        require(tag() == OID);
        var dotted = new StringBuilder();
        long arc = 0;
        for (byte digit : octets()) {
            arc = (arc << 7) | (digit & 0x7F);
            if (digit >= 0) {
                if (dotted.isEmpty()) {
                    long root = Math.min(arc / 40, 2);
                    dotted.append(root);
                    arc -= 40 * root;
                }
                dotted.append('.').append(arc);
                arc = 0;
            }
        }
        return dotted.toString();
    }

    private static void require(boolean wellFormed) {
        if (!wellFormed) {
            throw new IllegalArgumentException("malformed ASN.1");
        }
    }
}
