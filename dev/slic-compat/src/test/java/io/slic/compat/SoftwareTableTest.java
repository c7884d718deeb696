package io.slic.compat;

import static java.util.Map.entry;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs each line of the table in docs/sockets.md, with the settings that it gives. The server's name leads to it only at
 * the gateway, and a meter in front of the gateway must see one connection with the payload on it.
 */
@Tag("servers")
@Timeout(240)
class SoftwareTableTest {
    private static final Path AGENT = Row.ROOT.resolve("extras/slic-agent/target/slic-agent.jar");
    private static final Path SOURCES = Row.ROOT.resolve("dev/slic-compat/src/test/java/io/slic/compat");
    private static final Server.Starter POSTGRES = (directory, host) -> Server.postgres(directory);
    private static final Server.Starter WEB = (directory, host) -> Server.httpCore(host);

    /** The client is a method of {@link Clients}. */
    private record Trial(String client, Server.Starter server) {}

    private static final Map<String, Trial> TRIALS = Map.ofEntries(
            entry("PostgreSQL driver", new Trial("postgres", POSTGRES)),
            entry("PostgreSQL driver, with no system property", new Trial("postgres", POSTGRES)),
            entry("MariaDB driver", new Trial("mariaDb", (directory, host) -> Server.mariaDb(directory))),
            entry("HikariCP", new Trial("hikari", POSTGRES)),
            entry("Apache HttpClient 5, classic", new Trial("httpClient", WEB)),
            entry("Apache HttpCore 5's server", new Trial("httpClient", Server::httpCoreOnSlic)),
            entry("OkHttp", new Trial("okHttp", WEB)),
            entry("Jedis", new Trial("jedis", (directory, host) -> Server.redis(directory))),
            entry("JNDI LDAP", new Trial("ldap", (directory, host) -> Server.ldap())),
            entry("Jakarta Mail", new Trial("mail", (directory, host) -> Server.smtp())),
            entry("JMX and RMI clients", new Trial("jmx", (directory, host) -> Server.jmx(host))));

    @TempDir
    Path directory;

    @Test
    void theTableHasEveryTrialAndQuotesOnlyCodeThatTheyRun() throws IOException {
        assertThat(Row.all()).map(Row::software).containsExactlyInAnyOrderElementsOf(TRIALS.keySet());
        String code = withoutSpaces(
                Files.readString(SOURCES.resolve("Clients.java")) + Files.readString(SOURCES.resolve("Server.java")));
        assertThat(Row.all().stream().flatMap(row -> row.settings().stream()).filter(Row::isCode))
                .isNotEmpty()
                .allMatch(setting -> code.contains(withoutSpaces(setting)));
    }

    @ParameterizedTest
    @MethodSource("io.slic.compat.Row#all")
    void throughTheAgent(Row row) throws Exception {
        assertThat(AGENT).as("the jar that mvn package makes").isRegularFile();
        String withoutSlic = Arrays.stream(Child.CLASS_PATH.split(File.pathSeparator))
                .filter(entry -> !entry.matches(".*slic-(?!compat)\\w+[/\\\\]target.*"))
                .collect(joining(File.pathSeparator));
        run(
                row,
                (text, port) -> new Launch(
                        List.of("-javaagent:" + AGENT + "=" + text + "," + row.routeTo(port), "-cp", withoutSlic),
                        List.of()));
    }

    @ParameterizedTest
    @MethodSource("io.slic.compat.Row#all")
    void throughTheFactory(Row row) throws Exception {
        // Some clients look the name up before they ask the factory. Nothing listens where it leads them.
        Files.writeString(directory.resolve("client-hosts"), "127.0.0.1 localhost\n127.0.0.2 " + row.host() + "\n");
        run(row, (text, port) -> {
            List<String> flags = new ArrayList<>(List.of("-Djdk.net.hosts.file=client-hosts", "-cp", Child.CLASS_PATH));
            if (row.settings().stream().noneMatch(setting -> setting.endsWith("=TEXT"))) {
                flags.add("-Dslic.socket=" + text);
            }
            return new Launch(
                    flags,
                    row.settings().stream()
                            .map(setting -> Row.isCode(setting) ? Clients.CODE : setting.replace("TEXT", text))
                            .toList());
        });
    }

    private record Launch(List<String> flags, List<String> settings) {}

    private void run(Row row, BiFunction<String, Integer, Launch> forTextAndPort) throws Exception {
        Trial trial = TRIALS.get(row.software());
        Slic slic = Slic.withKeysIn(directory);
        try (Server server = trial.server().start(directory, row.host());
                Child gateway = server.slicPort() == 0 ? slic.gateway(row.host(), server.port()) : null;
                var meter = new Meter(gateway == null ? server.slicPort() : gateway.announcedPort())) {
            Launch launch = forTextAndPort.apply(Slic.text(meter.port()), server.port());
            List<String> arguments = new ArrayList<>(launch.flags());
            arguments.addAll(List.of(Clients.class.getName(), trial.client(), row.host(), "" + server.port()));
            arguments.addAll(launch.settings());
            Child.java(directory, arguments).finish();
            assertThat(meter.connections).hasValue(1);
            assertThat(meter.bytes).hasValueGreaterThan(Clients.PAYLOAD.length());
        }
    }

    private static String withoutSpaces(String code) {
        return code.replaceAll("\\s", "");
    }
}
