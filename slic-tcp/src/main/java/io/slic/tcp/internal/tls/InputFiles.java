package io.slic.tcp.internal.tls;

import java.io.ByteArrayOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Reads a set of files, as often as asked. One thread at a time may call it. */
final class InputFiles {
    private static final int MAX_BYTES = 8 << 20;

    private final List<Path> paths;
    private final Map<Path, ByteBuffer> pipes = new HashMap<>();
    private boolean first = true;

    InputFiles(List<Path> paths) {
        this.paths = paths;
    }

    /** Returns each file's content. A pipe can be read only once, so it keeps what it gave the first time. */
    Map<Path, ByteBuffer> read() throws CredentialException {
        var contents = new HashMap<>(pipes);
        for (Path path : paths) {
            if (!contents.containsKey(path)) {
                contents.put(path, read(path));
            }
        }
        first = false;
        return contents;
    }

    private ByteBuffer read(Path path) throws CredentialException {
        try {
            BasicFileAttributes kind = Files.readAttributes(path, BasicFileAttributes.class);
            if (kind.isDirectory()) {
                throw new CredentialException(path + " is a directory");
            }
            if (kind.isOther() && !first) {
                throw new CredentialException(path + " is not a regular file"); // Opening a pipe can block for ever.
            }
            var content = ByteBuffer.wrap(readToEnd(path));
            if (kind.isOther()) {
                pipes.put(path, content);
            }
            return content;
        } catch (IOException failure) {
            throw switch (failure) {
                case CredentialException named -> named;
                case NoSuchFileException e -> new CredentialException(path + ": no such file or directory");
                case AccessDeniedException e -> new CredentialException(path + ": permission denied");
                case FileSystemException e -> new CredentialException(path + ": " + e.getReason());
                default -> new CredentialException(path + ": " + failure.getMessage());
            };
        }
    }

    /** On Java 21 the stream's own bulk methods seek, which a pipe refuses. */
    private static byte[] readToEnd(Path path) throws IOException {
        var all = new ByteArrayOutputStream();
        byte[] part = new byte[4096];
        try (InputStream in = open(path)) {
            for (int count = in.read(part); count >= 0; count = in.read(part)) {
                all.write(part, 0, count);
                if (all.size() > MAX_BYTES) {
                    throw new CredentialException(
                            path + " is over 8 MiB, too large for a key, certificates or a password");
                }
            }
        }
        return all.toByteArray();
    }

    /** A file channel would fail on an interrupt, and fix the JDK's IP settings before an agent's program sets them. */
    private static InputStream open(Path path) throws IOException {
        if (!path.getFileSystem().equals(FileSystems.getDefault())) {
            return Files.newInputStream(path);
        }
        path.getFileSystem().provider().checkAccess(path, AccessMode.READ);
        return new FileInputStream(path.toFile());
    }
}
