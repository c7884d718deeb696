package io.slic.cli.keys;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.StringWriter;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.AclEntry;
import java.nio.file.attribute.AclEntryPermission;
import java.nio.file.attribute.AclEntryType;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.bouncycastle.util.io.pem.PemObject;
import org.bouncycastle.util.io.pem.PemWriter;

/** The files that one run of keygen writes into a directory: all of them, or none. One thread uses it. */
final class PemFiles {
    static final String KEY = "PRIVATE KEY";
    static final String CERTIFICATE = "CERTIFICATE";
    static final String REVOCATIONS = "X509 CRL";

    private final Path directory;
    private final Map<String, PemObject> fresh = new LinkedHashMap<>();
    private final Map<String, String> replacements = new LinkedHashMap<>();

    PemFiles(Path directory) {
        this.directory = directory;
    }

    static String text(String type, byte[] content) throws IOException {
        var text = new StringWriter();
        try (var out = new PemWriter(text)) {
            out.writeObject(new PemObject(type, content));
        }
        return text.toString();
    }

    /** Plans a file that must not exist. */
    void add(String name, String type, byte[] content) {
        fresh.put(name, new PemObject(type, content));
    }

    /** Plans a file that takes any other's place in one step, since a server may be reading it. */
    void replace(String name, String text) {
        replacements.put(name, text);
    }

    /** Returns the names. */
    List<String> write() throws IOException {
        if (Files.exists(directory) && !Files.isDirectory(directory)) {
            throw new IOException(directory + " is not a directory");
        } else if (!Files.isDirectory(directory)) {
            Files.createDirectories(directory);
        }
        for (String name : fresh.keySet()) {
            if (Files.exists(directory.resolve(name), LinkOption.NOFOLLOW_LINKS)) {
                throw new IOException(directory.resolve(name) + " already exists; nothing was written");
            }
        }
        var created = new ArrayList<Path>();
        try {
            for (Map.Entry<String, PemObject> file : fresh.entrySet()) {
                PemObject content = file.getValue();
                create(
                        directory.resolve(file.getKey()),
                        text(content.getType(), content.getContent()),
                        content.getType().equals(KEY),
                        created);
            }
            for (Map.Entry<String, String> file : replacements.entrySet()) {
                Path path = directory.resolve(file.getKey());
                Path real = Files.exists(path) ? path.toRealPath() : path;
                Path draft = real.resolveSibling("." + file.getKey() + "." + UUID.randomUUID());
                create(draft, file.getValue(), false, created);
                Files.move(draft, real, StandardCopyOption.ATOMIC_MOVE);
            }
        } catch (IOException | RuntimeException e) {
            for (Path path : created) {
                Files.deleteIfExists(path);
            }
            throw e;
        }
        var names = new ArrayList<>(fresh.keySet());
        names.addAll(replacements.keySet());
        return names;
    }

    /** A key is closed to others before any of it is written. */
    private static void create(Path path, String text, boolean secret, List<Path> created) throws IOException {
        boolean posix = path.getFileSystem().supportedFileAttributeViews().contains("posix");
        FileAttribute<?>[] mode = posix
                ? new FileAttribute<?>[] {
                    PosixFilePermissions.asFileAttribute(
                            PosixFilePermissions.fromString(secret ? "rw-------" : "rw-r--r--"))
                }
                : new FileAttribute<?>[0];
        try (var out = Channels.newWriter(
                Files.newByteChannel(path, Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE), mode),
                ISO_8859_1)) {
            created.add(path);
            AclFileAttributeView access =
                    secret && !posix ? Files.getFileAttributeView(path, AclFileAttributeView.class) : null;
            if (access != null) {
                access.setAcl(List.of(AclEntry.newBuilder()
                        .setType(AclEntryType.ALLOW)
                        .setPrincipal(access.getOwner())
                        .setPermissions(AclEntryPermission.values())
                        .build()));
            }
            out.write(text);
        }
    }
}
