package io.slic.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import io.slic.cli.console.UsageException;
import io.slic.cli.keys.Authority;
import io.slic.tcp.internal.dial.IpLiteral;
import java.io.IOException;
import java.io.Writer;
import java.net.IDN;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.bouncycastle.util.IPAddress;
import org.bouncycastle.util.io.pem.PemObject;
import org.bouncycastle.util.io.pem.PemWriter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "keygen",
        customSynopsis = "slic keygen DIR --host NAME... [OPTIONS]",
        header = "Make the certificates and keys for mutual TLS.",
        description = "Writes ca.pem, server.pem, server.key, client.pem and client.key, and overwrites nothing."
                + " The authority's own key is not kept, so nothing else can ever be signed with it.")
final class KeygenCommand implements Callable<Integer> {
    private static final String KEY = "PRIVATE KEY";
    private static final String CERTIFICATE = "CERTIFICATE";
    private static final Duration CLOCK_SKEW = Duration.ofDays(1);

    @Spec
    CommandSpec spec = CommandSpec.create();

    @Parameters(paramLabel = "DIR", description = "Where to write. It is created if need be.")
    Path directory = Path.of("");

    @Option(
            names = "--host",
            paramLabel = "NAME",
            required = true,
            arity = "1..*",
            split = ",",
            description = "A name or IP address by which clients reach the server. Required; may be repeated.")
    List<String> hosts = new ArrayList<>();

    @Option(names = "--days", paramLabel = "N", description = "How long they are valid (default: ${DEFAULT-VALUE}).")
    int days = 825;

    @Override
    public Integer call() throws IOException, GeneralSecurityException {
        if (days < 1 || days > 36_500) {
            throw new UsageException("--days must be from 1 to 36500");
        }
        List<String> names =
                hosts.stream().map(KeygenCommand::certificateName).distinct().toList();
        Instant now = Instant.now();
        var authority = new Authority(now.minus(CLOCK_SKEW), now.plus(Duration.ofDays(days)));
        KeyPair server = Authority.newKeys();
        KeyPair client = Authority.newKeys();
        var files = new LinkedHashMap<String, PemObject>();
        files.put("ca.pem", new PemObject(CERTIFICATE, authority.certificate()));
        files.put("server.pem", new PemObject(CERTIFICATE, authority.issueServer(server.getPublic(), names)));
        files.put("server.key", new PemObject(KEY, server.getPrivate().getEncoded()));
        files.put("client.pem", new PemObject(CERTIFICATE, authority.issueClient(client.getPublic())));
        files.put("client.key", new PemObject(KEY, client.getPrivate().getEncoded()));
        writeAllOrNone(files);
        spec.commandLine().getOut().println("wrote " + String.join(", ", files.keySet()) + " in " + directory);
        return 0;
    }

    private static String certificateName(String host) {
        String bare = IpLiteral.withoutBrackets(host.strip());
        if (IPAddress.isValid(bare)) {
            return bare;
        }
        String wildcard = bare.startsWith("*.") ? "*." : "";
        String name;
        try {
            name = IDN.toASCII(bare.substring(wildcard.length()), IDN.USE_STD3_ASCII_RULES);
        } catch (IllegalArgumentException e) {
            name = "";
        }
        if (name.matches("[\\d.]*")) {
            throw new UsageException("--host '" + host + "' is not a host name or an IP address (give no port)");
        }
        return wildcard + name.replaceFirst("\\.$", "");
    }

    private void writeAllOrNone(Map<String, PemObject> files) throws IOException {
        if (!Files.isDirectory(directory)) {
            if (Files.exists(directory)) {
                throw new IOException(directory + " is not a directory");
            }
            Files.createDirectories(directory);
        }
        for (String name : files.keySet()) {
            if (Files.exists(directory.resolve(name), LinkOption.NOFOLLOW_LINKS)) {
                throw new IOException(directory.resolve(name) + " already exists; nothing was written");
            }
        }
        var created = new ArrayList<Path>();
        try {
            for (Map.Entry<String, PemObject> file : files.entrySet()) {
                Path path = directory.resolve(file.getKey());
                try (var out =
                        new PemWriter(create(path, file.getValue().getType().equals(KEY)))) {
                    created.add(path);
                    out.writeObject(file.getValue());
                }
            }
        } catch (IOException | RuntimeException e) {
            for (Path path : created) {
                Files.deleteIfExists(path);
            }
            throw e;
        }
    }

    /** Sets the mode as the file is created, so that a key is never readable by others. */
    private static Writer create(Path path, boolean secret) throws IOException {
        var mode = PosixFilePermissions.asFileAttribute(
                PosixFilePermissions.fromString(secret ? "rw-------" : "rw-r--r--"));
        return Channels.newWriter(Files.newByteChannel(path, Set.of(CREATE_NEW, WRITE), mode), US_ASCII);
    }
}
