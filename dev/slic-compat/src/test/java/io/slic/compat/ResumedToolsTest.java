package io.slic.compat;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Real sessions in a tunnel whose socket is cut, and comes back from another address. */
@Tag("servers")
@Timeout(240)
class ResumedToolsTest {
    @TempDir
    Path temp;

    private interface Visit {
        void through(String port, RoamingNetwork network) throws Exception;
    }

    @Test
    void aTransactionCommits() throws Exception {
        String psql = Postgres.program("psql").toString();
        visit(Server.postgres(temp), (port, network) -> {
            try (Child session = Child.start(
                    temp,
                    List.of(psql, "-XAt", "-v", "ON_ERROR_STOP=1", "-h", "127.0.0.1", "-p", port, "-U", "postgres"))) {
                session.tell("begin; create table t (n int);");
                for (int i = 1; i <= 3; i++) {
                    session.tell("insert into t values (1); select 'rows ' || count(*) from t;");
                    session.awaitOutput("rows " + i);
                    network.cut();
                }
                session.tell("commit;");
                session.endInput();

                assertThat(session.finish()).endsWith("COMMIT");
                assertThat(network.connections()).isGreaterThan(3);
            }
        });
    }

    @Test
    void aShellKeepsItsStateAndRsyncCopiesAFile() throws Exception {
        byte[] content = new byte[20 << 20];
        new Random(1).nextBytes(content);
        Files.write(temp.resolve("original"), content);
        visit(sshd(), (port, network) -> {
            String ssh =
                    "ssh -F none -i user -o BatchMode=yes -o IdentitiesOnly=yes -o StrictHostKeyChecking=no -o UserKnownHostsFile=known -p "
                            + port;
            try (Child shell = Child.start(temp, List.of((ssh + " 127.0.0.1 sh").split(" ")))) {
                shell.tell("kept=42; echo ready");
                shell.awaitOutput("ready");

                Child.run(temp, "rsync", "-e", ssh, "original", "127.0.0.1:" + temp.resolve("copy"));
                shell.tell("echo kept $kept");
                shell.endInput();

                assertThat(shell.finish()).endsWith("kept 42");
                assertThat(temp.resolve("copy")).hasBinaryContent(content);
                assertThat(network.connections()).isGreaterThan(5);
            }
        });
    }

    private Server sshd() throws IOException {
        for (String key : List.of("host", "user")) {
            Child.run(temp, "ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key);
        }
        int port = Loopback.freePort();
        Path config = Files.writeString(temp.resolve("sshd_config"), """
                ListenAddress 127.0.0.1:%2$d
                HostKey %1$s/host
                AuthorizedKeysFile %1$s/user.pub
                AuthenticationMethods publickey
                PidFile none
                StrictModes no
                UsePAM no
                """.formatted(temp, port));
        return new Server(
                port,
                Child.start(temp, List.of(Child.serverProgram("sshd"), "-D", "-e", "-f", config.toString()))
                        .awaitListening(port));
    }

    private void visit(Server server, Visit visit) throws Exception {
        try (server) {
            Slic slic = Slic.withKeysIn(temp);
            try (Child gateway = slic.gateway("backend", server.port());
                    var network = new RoamingNetwork(gateway.announcedPort(), 2 << 20);
                    Child tunnel = slic.start("tunnel 127.0.0.1:" + network.port() + " --resume 1m -L 0:backend:"
                            + server.port() + " " + Slic.CLIENT_TLS)) {
                visit.through(Integer.toString(tunnel.announcedPort()), network);
            }
        }
    }
}
