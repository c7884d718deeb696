package io.slic.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slic.cli.Backend;
import io.slic.cli.Backend.Link;
import io.slic.cli.Outcome;
import io.slic.cli.Program;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tunnels whose processes are stopped, killed and cut off. */
class TunnelLifeTest {
    @TempDir
    Path temp;

    @Test
    void theClientOutlivesItsServersAndBothDrain() throws Exception {
        int serverPort = Backend.freePort();
        try (var backend = new Backend();
                Program client = Program.start(
                        temp,
                        "tunnel 127.0.0.1:%d -L 0:%s -R 0:%2$s --plaintext --wait",
                        serverPort,
                        backend.address())) {
            int local = client.nextPort();
            client.awaitLog("cannot connect");

            try (Program killed = server(serverPort, backend);
                    Link remote = backend.linkThrough(client.nextPort());
                    Link link = backend.linkThrough(local)) {
                remote.assertWorks();
                link.assertWorks();
                killed.kill();
                for (Socket socket : new Socket[] {link.client(), link.backend(), remote.client(), remote.backend()}) {
                    TunnelTest.assertReset(socket);
                }
            }

            try (Program draining = server(serverPort, backend)) {
                assertDrains(draining, backend, local, client.nextPort(), serverPort);
            }

            try (Program last = server(serverPort, backend)) {
                assertDrains(client, backend, local, client.nextPort(), local);
                last.terminate();
                assertThat(last.finish().status()).isZero();
            }
        }
    }

    @Test
    void aClientThatVanishesLosesItsPortWithinTheIdleTimeoutAndGetsItBack() throws Exception {
        int port = Backend.freePort();
        try (var backend = new Backend();
                var network = new Backend();
                Program server = Program.start(
                        temp,
                        "tunnel-server --listen 127.0.0.1:0 --allow-listen %d --plaintext --idle-timeout 2s",
                        port);
                Program client = Program.start(
                        temp, "tunnel %s -R %d:%s --plaintext", network.address(), port, backend.address())) {
            int serverPort = server.nextPort();
            var silent = new AtomicBoolean();
            Link first = bridge(network, serverPort, silent);
            try (first) {
                assertThat(client.nextPort()).isEqualTo(port);
                silent.set(true);
                await().until(() -> canBind(port));
            }
            Link second = bridge(network, serverPort, new AtomicBoolean());
            try (second;
                    Link link = backend.linkThrough(client.nextPort())) {
                assertThat(link.client().getPort()).isEqualTo(port);
                link.assertWorks();
            }
        }
    }

    private Program server(int port, Backend backend) throws IOException {
        return Program.start(
                temp,
                "tunnel-server --listen 127.0.0.1:%d --allow %s --allow-listen 0 --plaintext",
                port,
                backend.address());
    }

    private static void assertDrains(Program program, Backend backend, int local, int remote, int ownPort)
            throws Exception {
        try (Link forward = backend.linkThrough(local);
                Link reverse = backend.linkThrough(remote)) {
            program.terminate();
            await().until(() -> canBind(ownPort) && canBind(remote));
            for (Link link : new Link[] {forward, reverse}) {
                link.assertWorks();
                link.backend().getOutputStream().write('!');
                link.backend().close();
                assertThat(link.client().getInputStream()).hasContent("!");
            }
        }
        Outcome outcome = program.finish();
        assertThat(outcome.err()).contains("draining").doesNotContain("cut short");
        assertThat(outcome.status()).isZero();
    }

    /** Tells that a listener has gone without connecting, which would leave a connection to drain. */
    private static boolean canBind(int port) {
        try {
            new ServerSocket(port, 1, InetAddress.getLoopbackAddress()).close();
            return true;
        } catch (IOException inUse) {
            return false;
        }
    }

    /** Carries one connection to the server until told to fall silent. Neither side ever hears of the other's end. */
    private static Link bridge(Backend network, int serverPort, AtomicBoolean silent) throws IOException {
        Socket fromClient = network.accept();
        var link = new Link(Backend.dial(serverPort), fromClient);
        carry(link.client(), link.backend(), silent);
        carry(link.backend(), link.client(), silent);
        return link;
    }

    private static void carry(Socket from, Socket to, AtomicBoolean silent) {
        Thread.startVirtualThread(() -> {
            try {
                OutputStream out = to.getOutputStream();
                byte[] buffer = new byte[4096];
                for (int count; (count = from.getInputStream().read(buffer)) >= 0 && !silent.get(); ) {
                    out.write(buffer, 0, count);
                }
            } catch (IOException closed) {
                silent.set(true);
            }
        });
    }
}
