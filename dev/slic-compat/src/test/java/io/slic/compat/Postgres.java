package io.slic.compat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** A throwaway PostgreSQL on a free port of 127.0.0.1. User and database are "postgres", with no password. */
final class Postgres implements AutoCloseable {
    private static final Path DEBIAN_VERSIONS = Path.of("/usr/lib/postgresql");
    private static final boolean ROOT = "root".equals(System.getProperty("user.name"));

    private final Path home;
    private final String data;
    private final int port;

    private Postgres(Path home, int port) {
        this.home = home;
        this.data = home.resolve("data").toString();
        this.port = port;
    }

    /** Keeps its files in a temporary directory of the test, which it opens to other users if it runs as root. */
    static Postgres start(Path directory) throws IOException {
        Path home = Files.createDirectory(directory.resolve("postgres"));
        if (ROOT) {
            // PostgreSQL refuses to run as root.
            Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwx--x--x"));
            Files.setOwner(
                    home, home.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("postgres"));
        }
        var server = new Postgres(home, Loopback.freePort());
        server.run("initdb", "-D", server.data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "-N");
        String options = "-F -h 127.0.0.1 -k '' -p " + server.port;
        server.run("pg_ctl", "-D", server.data, "-o", options, "-w", "-t", "30", "start");
        return server;
    }

    /** Finds one of PostgreSQL's programs, most of which Debian keeps off the path. */
    static Path program(String name) throws IOException {
        List<Path> directories = new ArrayList<>();
        if (Files.isDirectory(DEBIAN_VERSIONS)) {
            try (Stream<Path> versions = Files.list(DEBIAN_VERSIONS)) {
                versions.sorted(Comparator.reverseOrder()).forEach(version -> directories.add(version.resolve("bin")));
            }
        }
        Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
                .map(Path::of)
                .forEach(directories::add);
        return directories.stream()
                .map(directory -> directory.resolve(name))
                .filter(Files::isExecutable)
                .findFirst()
                .orElseThrow(() -> new IOException(name + " was not found: install PostgreSQL"));
    }

    int port() {
        return port;
    }

    @Override
    public void close() throws IOException {
        run("pg_ctl", "-D", data, "-m", "immediate", "-w", "stop");
    }

    private void run(String name, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(ROOT ? List.of("runuser", "-u", "postgres", "--") : List.of());
        command.add(program(name).toString());
        command.addAll(List.of(arguments));
        Child.start(home, command).finish();
    }
}
