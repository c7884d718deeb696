package io.slic.bench;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** Starts tunnels on loopback with throwaway keys. The processes end with this JVM. */
final class Tunnels {
    private static final String HOST = InetAddress.getLoopbackAddress().getHostAddress();
    private static final String CIPHER = "aes128-gcm@openssh.com";
    private static final String SLIC = Processes.root().resolve("bin/slic").toString();
    private static final Path SSHD = Path.of("/usr/sbin/sshd");

    private Tunnels() {}

    /** Returns why ssh cannot run here, if it cannot. */
    static Optional<String> sshObstacle() {
        if (!Files.isExecutable(SSHD)) {
            return Optional.of(SSHD + " is missing; on Debian, install openssh-server");
        }
        if (System.getProperty("user.name").equals("root") && !Files.isDirectory(Path.of("/run/sshd"))) {
            return Optional.of("sshd, run by root, needs the folder /run/sshd; create it or run as another user");
        }
        return Optional.empty();
    }

    /** The launcher builds on first use, which may take longer than a trial is given. */
    static void buildSlic() throws IOException, InterruptedException {
        Processes.run(SLIC, "--version");
    }

    /** Returns a local address that is forwarded to the backend. */
    static InetSocketAddress open(String name, InetSocketAddress backend) throws IOException, InterruptedException {
        Path folder = Files.createTempDirectory(name); // inside the trial's own, which Bench removes
        String target = HOST + ":" + backend.getPort();
        return loopback(name.equals("ssh") ? ssh(folder, target) : slic(name, folder.resolve("keys"), target));
    }

    private static int slic(String name, Path keys, String target) throws IOException, InterruptedException {
        Processes.run(SLIC, "keygen", keys.toString(), "--host", HOST);
        int server = startSlic(name, keys, "server", "tunnel-server", "--listen", HOST + ":0", "--allow", target);
        return startSlic(name, keys, "client", "tunnel", HOST + ":" + server, "-L", "0:" + target);
    }

    private static int startSlic(String name, Path keys, String role, String... arguments)
            throws IOException, InterruptedException {
        var builder = new ProcessBuilder().redirectError(ProcessBuilder.Redirect.INHERIT);
        builder.command().addAll(name.equals(Release.CONTENDER) ? Release.program() : List.of(SLIC));
        builder.command().addAll(List.of(arguments));
        builder.command().addAll(List.of("--cert", keys.resolve(role + ".pem").toString()));
        builder.command().addAll(List.of("--key", keys.resolve(role + ".key").toString()));
        builder.command().addAll(List.of("--ca", keys.resolve("ca.pem").toString()));
        builder.environment().computeIfPresent("JAVA_OPTS", (key, flags) -> flags.replace("{run}", "tunnel-" + role));
        String address = Processes.awaitLine(builder.start(), "listening on ");
        return Integer.parseInt(address.substring(address.lastIndexOf(':') + 1));
    }

    private static int ssh(Path folder, String target) throws IOException, InterruptedException {
        for (String key : List.of("host", "user")) {
            Processes.run(
                    "ssh-keygen",
                    "-q",
                    "-t",
                    "ed25519",
                    "-N",
                    "",
                    "-f",
                    folder.resolve(key).toString());
        }
        int serverPort = freePort();
        Path serverConfig = Files.writeString(
                folder.resolve("sshd_config"), """
                ListenAddress %2$s:%3$d
                HostKey "%1$s/host"
                AuthorizedKeysFile "%1$s/user.pub"
                AuthenticationMethods publickey
                PermitOpen %4$s
                MaxSessions 0
                Ciphers %5$s
                PidFile none
                StrictModes no
                UsePAM no
                LogLevel FATAL
                """.formatted(folder, HOST, serverPort, target, CIPHER));
        awaitPort(serverPort, SSHD.toString(), "-D", "-e", "-f", serverConfig.toString());

        int port = freePort();
        Files.writeString(folder.resolve("known_hosts"), "bench " + Files.readString(folder.resolve("host.pub")));
        Path clientConfig = Files.writeString(folder.resolve("ssh_config"), """
                Port %2$d
                IdentityFile "%1$s/user"
                IdentitiesOnly yes
                IdentityAgent none
                HostKeyAlias bench
                UserKnownHostsFile "%1$s/known_hosts"
                GlobalKnownHostsFile none
                StrictHostKeyChecking yes
                BatchMode yes
                ExitOnForwardFailure yes
                Compression no
                Ciphers %3$s
                LogLevel ERROR
                """.formatted(folder, serverPort, CIPHER));
        awaitPort(port, "ssh", "-F", clientConfig.toString(), "-n", "-N", "-L", HOST + ":" + port + ":" + target, HOST);
        return port;
    }

    /** Starts a program that does not say when it is ready, and waits until it listens. */
    private static void awaitPort(int port, String... command) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(command).inheritIO().start();
        while (true) {
            try (var probe = new Socket()) {
                probe.connect(loopback(port));
                return;
            } catch (ConnectException notYet) {
                if (process.waitFor(20, TimeUnit.MILLISECONDS)) {
                    throw new IOException(command[0] + " ended with status " + process.exitValue(), notYet);
                }
            }
        }
    }

    private static int freePort() throws IOException {
        try (var socket = new ServerSocket()) {
            socket.bind(Contender.ANY_PORT);
            return socket.getLocalPort();
        }
    }

    private static InetSocketAddress loopback(int port) {
        return new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
    }
}
