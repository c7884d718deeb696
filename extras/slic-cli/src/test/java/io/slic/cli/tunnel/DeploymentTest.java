package io.slic.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.slic.cli.Backend;
import io.slic.cli.Outcome;
import io.slic.cli.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The manual's recipes, with the real systemd and OpenSSH. */
@Tag("servers")
class DeploymentTest {
    @TempDir
    Path temp;

    /** It exits 0 after an unknown key or a bad value, so it must also say nothing about the unit. */
    @Test
    void systemdAcceptsTheUnit() throws Exception {
        Matcher unit = Pattern.compile("(?s)```ini\n(.*?)```")
                .matcher(Files.readString(Path.of(System.getProperty("slic.root"), "docs", "tunnel.md")));
        assertThat(unit.find()).isTrue();
        Outcome verdict = verify(unit.group(1));
        assertThat(verdict.status()).as(verdict.err()).isZero();
        assertThat(verdict.err()).doesNotContain("slic");
        assertThat(verify(unit.group(1).replace("Restart=", "Restrat=")).err()).contains("slic", "Restrat");
    }

    @Test
    void sshRunsACommandThroughItsProxyCommand() throws Exception {
        assumeTrue(
                !System.getProperty("user.name").equals("root") || Files.isDirectory(Path.of("/run/sshd")),
                "sshd, run by root, needs the folder /run/sshd");
        for (String key : List.of("host", "user")) {
            assertThat(run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key)
                            .status())
                    .isZero();
        }
        int port = Backend.freePort();
        Path config = Files.writeString(temp.resolve("sshd_config"), """
                ListenAddress 127.0.0.1:%d
                HostKey "%s/host"
                AuthorizedKeysFile "%2$s/user.pub"
                AuthenticationMethods publickey
                PidFile none
                StrictModes no
                UsePAM no
                """.formatted(port, temp));
        Files.writeString(temp.resolve("known_hosts"), "* " + Files.readString(temp.resolve("host.pub")));
        try (Program sshd = Program.of(new ProcessBuilder("/usr/sbin/sshd", "-De", "-f", config.toString()));
                Program server = Program.start(
                        temp, "tunnel-server --listen 127.0.0.1:0 --allow 127.0.0.0/8:%d --plaintext", port)) {
            sshd.awaitLog("Server listening");
            Files.writeString(temp.resolve("gateway.flags"), "127.0.0.1:" + server.nextPort() + " --plaintext");
            List<String> proxy =
                    Program.command(List.of(), "tunnel @gateway.flags -W %h:%p").command();
            Files.writeString(temp.resolve("ssh_config"), """
                    ProxyCommand '%s'
                    Port %d
                    IdentityFile user
                    IdentitiesOnly yes
                    IdentityAgent none
                    UserKnownHostsFile known_hosts
                    BatchMode yes
                    """.formatted(String.join("' '", proxy), port));
            Outcome outcome = run("ssh", "-F", "ssh_config", "localhost", "seq 200000; exit 7");
            assertThat(outcome.err()).doesNotContain("slic");
            assertThat(outcome.out()).hasLineCount(200_000).endsWith("\n200000");
            assertThat(outcome.status()).isEqualTo(7);
        }
    }

    private Outcome verify(String unit) throws IOException, InterruptedException {
        return run(
                "systemd-analyze",
                "verify",
                Files.writeString(temp.resolve("slic@.service"), unit).toString());
    }

    private Outcome run(String... command) throws IOException, InterruptedException {
        try (Program program = Program.of(new ProcessBuilder(command).directory(temp.toFile()))) {
            program.input().close();
            return program.finish();
        }
    }
}
