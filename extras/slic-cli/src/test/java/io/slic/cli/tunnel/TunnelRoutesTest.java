package io.slic.cli.tunnel;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slic.cli.Backend;
import io.slic.cli.Backend.Link;
import io.slic.cli.Outcome;
import io.slic.cli.Program;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The ways to a server and the kinds of ends, with real processes. */
class TunnelRoutesTest {
    @TempDir
    Path temp;

    @Test
    void everyForwardMovesToTheNextServer() throws Exception {
        try (var backend = new Backend();
                Program first = server(backend);
                Program second = server(backend)) {
            Files.writeString(temp.resolve("flags"), """
                    127.0.0.1:%d  # down from the start
                    127.0.0.1:%d 127.0.0.1:%d
                    -L 0:%s
                    -R 0:%4$s
                    """.formatted(
                            Backend.freePort(), first.nextPort(), second.nextPort(), backend.address()));
            try (Program client = Program.start(temp, "tunnel @flags --plaintext")) {
                int local = client.nextPort();
                int remote = client.nextPort();
                await().until(() -> first.hasLine() || second.hasLine());
                Program used = first.hasLine() ? first : second;
                assertThat(used.nextPort()).isEqualTo(remote);
                used.kill();
                for (int port : new int[] {client.nextPort(), local}) {
                    try (Link link = backend.linkThrough(port)) {
                        link.assertWorks();
                    }
                }
            }
        }
    }

    @Test
    void theEnvironmentsProxyIsAskedForTheServerWithItsCredentials() throws Exception {
        try (var proxy = new Backend()) {
            ProcessBuilder command = Program.command(
                    List.of("-Djdk.net.hosts.file=" + Files.createFile(temp.resolve("no-hosts"))),
                    "tunnel gateway.test:4000 -D 0 --plaintext");
            command.environment().put("HTTPS_PROXY", "me:p%40ss@" + proxy.address());
            try (Program client = Program.of(command);
                    Socket asked = proxy.accept()) {
                var head = new BufferedReader(new InputStreamReader(asked.getInputStream(), US_ASCII));
                assertThat(head.lines().takeWhile(line -> !line.isEmpty()))
                        .contains("CONNECT gateway.test:4000 HTTP/1.1", "Proxy-Authorization: Basic bWU6cEBzcw==");
                asked.getOutputStream().write("HTTP/1.1 407 No\r\n\r\n".getBytes(US_ASCII));
                Outcome outcome = client.finish();
                assertThat(outcome.err())
                        .contains("407")
                        .doesNotContain("p%40ss", "p@ss")
                        .hasLineCount(1);
                assertThat(outcome.status()).isEqualTo(1);
            }
        }
    }

    @Test
    void eitherEndMayBeAUnixSocketAndItsFileIsCleanedUp() throws Exception {
        for (String stale : List.of("near", "far")) {
            listen(stale).close();
        }
        try (ServerSocketChannel backend = listen("backend");
                Program server = Program.start(
                        temp,
                        "tunnel-server --listen 127.0.0.1:0 --allow unix:backend --allow-listen unix:far --plaintext");
                Program client = Program.start(
                        temp,
                        "tunnel 127.0.0.1:%d -L unix:near:unix:backend -L 0:./backend -R unix:far:./backend --plaintext",
                        server.nextPort())) {
            assertThat(client.nextLine()).isEqualTo("listening on unix:near");
            int otherSpelling = client.nextPort();
            assertThat(client.nextLine()).isEqualTo("listening on unix:far");
            for (String entrance : List.of("near", "far")) {
                try (var caller = SocketChannel.open(UnixDomainSocketAddress.of(temp.resolve(entrance)));
                        SocketChannel served = backend.accept()) {
                    assertCarries(caller, served);
                    assertCarries(served, caller);
                }
            }
            try (Socket refused = Backend.dial(otherSpelling)) {
                TunnelTest.assertReset(refused);
            }
            server.awaitLog("unix:./backend is not in --allow");
            for (Program program : List.of(client, server)) {
                program.terminate();
                assertThat(program.finish().status()).isZero();
            }
            assertThat(temp.toFile().list()).containsExactly("backend");
        }
    }

    @Test
    void standardInputOutlivesTheReplyAndOnlyAWholeExchangeIsASuccess() throws Exception {
        try (var backend = new Backend();
                Program server = server(backend)) {
            String tunnel = "tunnel 127.0.0.1:" + server.nextPort() + " --plaintext -W %s";
            try (Program whole = Program.start(temp, tunnel, backend.address());
                    Socket served = backend.accept()) {
                served.getOutputStream().write("ready".getBytes(US_ASCII));
                served.shutdownOutput();
                assertThat(whole.nextLine()).isEqualTo("ready"); // With no line end, only the output's end gives it.
                whole.input().write('!');
                whole.input().close();
                assertThat(served.getInputStream()).hasContent("!");
                assertThat(whole.finish()).isEqualTo(new Outcome(0, "", ""));
            }
            try (Program cut = Program.start(temp, tunnel, backend.address())) {
                try (Socket served = backend.accept()) {
                    served.setSoLinger(true, 0);
                }
                Outcome outcome = cut.finish();
                assertThat(outcome.err()).hasLineCount(1);
                assertThat(outcome.status()).isEqualTo(1);
            }
            try (Program refused = Program.start(temp, tunnel, "localhost:" + backend.port())) {
                Outcome outcome = refused.finish();
                assertThat(outcome.err()).endsWith("not allowed").hasLineCount(1);
                assertThat(outcome.status()).isEqualTo(1);
            }
        }
    }

    private Program server(Backend backend) throws IOException {
        return Program.start(
                temp, "tunnel-server --listen 127.0.0.1:0 --allow %s --allow-listen 0 --plaintext", backend.address());
    }

    private ServerSocketChannel listen(String name) throws IOException {
        return ServerSocketChannel.open(StandardProtocolFamily.UNIX)
                .bind(UnixDomainSocketAddress.of(temp.resolve(name)));
    }

    private static void assertCarries(SocketChannel from, SocketChannel to) throws Exception {
        byte[] data = new byte[1 << 20];
        new Random(1).nextBytes(data);
        var received = new FutureTask<>(() -> Channels.newInputStream(to).readAllBytes());
        Thread.startVirtualThread(received);
        Channels.newOutputStream(from).write(data);
        from.shutdownOutput();
        assertThat(received.get()).isEqualTo(data);
    }
}
