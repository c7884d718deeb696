package io.slic.cli;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;

/** The one place that reads and decodes the files that flags name. */
final class InputFiles {
    private static final int MAX_BYTES = 8 << 20;

    private InputFiles() {}

    /** Reads a file or a pipe to its end. */
    static byte[] read(Path file) throws IOException {
        if (Files.isDirectory(file)) {
            throw new IOException(file + " is a directory");
        }
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(MAX_BYTES + 1);
            if (bytes.length > MAX_BYTES) {
                throw new IOException(file + " is over 8 MiB, too large for a key, certificates or a password");
            }
            return bytes;
        }
    }

    /** Decodes UTF-8 or UTF-16 and drops byte-order marks, which joined files have in the middle too. */
    static String text(byte[] bytes) {
        return new String(bytes, charset(bytes)).replace("\uFEFF", "");
    }

    private static Charset charset(byte[] bytes) {
        if (bytes.length < 2) {
            return UTF_8;
        }
        if ((bytes[0] == (byte) 0xFF && bytes[1] == (byte) 0xFE) || bytes[1] == 0) {
            return UTF_16LE;
        }
        return (bytes[0] == (byte) 0xFE && bytes[1] == (byte) 0xFF) || bytes[0] == 0 ? UTF_16BE : UTF_8;
    }
}
