package io.slic.grpc.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.grpc.Metadata;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/** Metadata as bytes: a name and a value for each entry, each after its big-endian length of four bytes. */
final class MetadataFormat {
    /** The key of the field that has a call's headers. In a request it also says that the caller reads trailers. */
    static final long FIELD = 0x4A0000;

    static final byte[] NONE = new byte[0];

    private static final Pattern NAME = Pattern.compile("[0-9a-z_.-]+");

    /** gRPC logs a stack trace whenever a key of this name is made, so a peer could fill the log with it. */
    private static final String FORBIDDEN_NAME = "connection";

    /** Making a key checks its name, which costs more than the rest of an entry. A peer chooses the names. */
    private static final Map<String, Metadata.Key<String>> TEXT_KEYS = new ConcurrentHashMap<>();

    private static final int MOST_KEYS = 256;
    private static final int LONGEST_KEPT_NAME = 64;

    private MetadataFormat() {}

    static byte[] encode(Metadata metadata) {
        Set<String> names = metadata.keys();
        if (names.isEmpty()) {
            return NONE;
        }
        var bytes = new ByteArrayOutputStream();
        for (String name : names) {
            if (!isAllowed(name)) {
                continue;
            }
            if (isBinary(name)) {
                values(metadata, binaryKey(name)).forEach(value -> writeEntry(bytes, name, value));
            } else {
                values(metadata, textKey(name)).forEach(value -> writeEntry(bytes, name, value.getBytes(US_ASCII)));
            }
        }
        return bytes.toByteArray();
    }

    static Metadata decode(ByteBuffer bytes) throws BadDataException {
        var metadata = new Metadata();
        while (bytes.hasRemaining()) {
            String name = new String(readBlock(bytes), US_ASCII);
            byte[] value = readBlock(bytes);
            if (!isAllowed(name)) {
                throw new BadDataException("the metadata has an invalid name");
            } else if (isBinary(name)) {
                metadata.put(binaryKey(name), value);
            } else {
                metadata.put(textKey(name), new String(value, US_ASCII));
            }
        }
        return metadata;
    }

    /** Takes the entries of icerpc's Context field that can be text metadata. */
    static Metadata fromContext(Map<String, String> context) {
        var metadata = new Metadata();
        context.forEach((anyCase, value) -> {
            String name = anyCase.toLowerCase(Locale.ROOT);
            if (isAllowed(name) && !isBinary(name) && value.chars().allMatch(c -> c >= ' ' && c <= '~')) {
                metadata.put(textKey(name), value);
            }
        });
        return metadata;
    }

    static void writeBlock(ByteArrayOutputStream target, byte[] block) {
        target.writeBytes(
                ByteBuffer.allocate(Integer.BYTES).putInt(block.length).array());
        target.writeBytes(block);
    }

    static byte[] readBlock(ByteBuffer source) throws BadDataException {
        int size = source.remaining() < Integer.BYTES ? -1 : source.getInt();
        if (size < 0 || size > source.remaining()) {
            throw new BadDataException("the metadata is cut short");
        }
        byte[] block = new byte[size];
        source.get(block);
        return block;
    }

    private static void writeEntry(ByteArrayOutputStream target, String name, byte[] value) {
        writeBlock(target, name.getBytes(US_ASCII));
        writeBlock(target, value);
    }

    private static <T> Iterable<T> values(Metadata metadata, Metadata.Key<T> key) {
        Iterable<T> values = metadata.getAll(key);
        return values == null ? Set.of() : values;
    }

    private static boolean isAllowed(String name) {
        return TEXT_KEYS.containsKey(name) || (NAME.matcher(name).matches() && !name.equals(FORBIDDEN_NAME));
    }

    private static boolean isBinary(String name) {
        return name.endsWith(Metadata.BINARY_HEADER_SUFFIX);
    }

    private static Metadata.Key<byte[]> binaryKey(String name) {
        return Metadata.Key.of(name, Metadata.BINARY_BYTE_MARSHALLER);
    }

    private static Metadata.Key<String> textKey(String name) {
        Metadata.Key<String> key = TEXT_KEYS.get(name);
        if (key == null) {
            key = Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER);
            if (TEXT_KEYS.size() < MOST_KEYS && name.length() <= LONGEST_KEPT_NAME) {
                TEXT_KEYS.put(name, key);
            }
        }
        return key;
    }
}
