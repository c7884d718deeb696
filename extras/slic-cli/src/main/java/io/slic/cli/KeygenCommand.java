package io.slic.cli;

import io.slic.cli.console.UsageException;
import io.slic.cli.keys.KeyDirectory;
import io.slic.tcp.internal.dial.IpLiteral;
import java.io.IOException;
import java.net.IDN;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.bouncycastle.util.IPAddress;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "keygen",
        customSynopsis = "slic keygen DIR --host NAME... [OPTIONS]",
        header = "Make the certificates and keys for mutual TLS.",
        description =
                "Writes ca.pem, server.pem, server.key, client.pem and client.key, and overwrites nothing."
                        + " The authority's own key is kept, as ca.key, only with --client, whose files replace client.pem and client.key.")
final class KeygenCommand implements Callable<Integer> {
    private static final Pattern CLIENT_NAME = Pattern.compile("(?i)(?!(?:ca|server)$)[a-z0-9][\\w.@-]{0,63}");

    @Spec
    CommandSpec spec = CommandSpec.create();

    @Parameters(paramLabel = "DIR", description = "Where to write. It is created if need be.")
    Path directory = Path.of("");

    @Option(
            names = "--host",
            paramLabel = "NAME",
            arity = "1..*",
            split = ",",
            description = "A name or IP address by which clients reach the server. Required at first; may be repeated.")
    List<String> hosts = new ArrayList<>();

    @Option(
            names = "--client",
            paramLabel = "NAME",
            description = "Write NAME.pem and NAME.key for a client of that name. May be repeated, and given later.")
    List<String> clients = new ArrayList<>();

    @Option(
            names = "--revoke",
            paramLabel = "NAME",
            description = "Add that client to a revocation list in ca.pem. May be repeated.")
    List<String> leavers = new ArrayList<>();

    @Option(names = "--days", paramLabel = "N", description = "How long they are valid (default: ${DEFAULT-VALUE}).")
    int days = 825;

    @Override
    public Integer call() throws IOException, GeneralSecurityException {
        if (days < 1 || days > 36_500) {
            throw new UsageException("--days must be from 1 to 36500");
        }
        List<String> names =
                hosts.stream().map(KeygenCommand::certificateName).distinct().toList();
        for (String name : Stream.concat(clients.stream(), leavers.stream()).toList()) {
            if (!CLIENT_NAME.matcher(name).matches()) {
                throw new UsageException("'" + name
                        + "' is not a client's name: use up to 64 letters, digits and ._@-, but not ca or server");
            }
        }
        if (clients.stream()
                        .map(name -> name.toLowerCase(Locale.ROOT))
                        .distinct()
                        .count()
                < clients.size()) {
            throw new UsageException("--client has one name twice; case does not count");
        }
        var keys = new KeyDirectory(directory, Duration.ofDays(days));
        boolean updates = !leavers.isEmpty() || (!clients.isEmpty() && keys.hasAuthority());
        if (!updates && names.isEmpty()) {
            throw new ParameterException(spec.commandLine(), "Missing required option: '--host=NAME'");
        }
        List<String> written = updates ? keys.update(names, clients, leavers) : keys.create(names, clients);
        spec.commandLine().getOut().println("wrote " + String.join(", ", written) + " in " + directory);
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
}
