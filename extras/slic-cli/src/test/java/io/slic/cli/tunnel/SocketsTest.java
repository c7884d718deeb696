package io.slic.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import io.slic.cli.Backend;
import io.slic.cli.Printed;
import io.slic.tcp.internal.forward.Sockets;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.StandardSocketOptions;
import java.nio.channels.SocketChannel;
import jdk.net.ExtendedSocketOptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SocketsTest {
    @RegisterExtension
    final Printed printed = new Printed();

    @Test
    void aForwardedSocketIsKeptAlive() throws IOException {
        try (var backend = new Backend();
                var socket =
                        SocketChannel.open(new InetSocketAddress(InetAddress.getLoopbackAddress(), backend.port()))) {
            Sockets.prepare(socket);
            assertThat(socket.getOption(StandardSocketOptions.SO_KEEPALIVE)).isTrue();
            assertThat(socket.getOption(ExtendedSocketOptions.TCP_KEEPIDLE)).isEqualTo(60);
        }
    }

    @Test
    void aPortThatAnotherHasOnIpv6IsStillServedOnIpv4WithAWarning() throws IOException {
        try (ServerSocket other = onIpv6Loopback();
                Listener listener = Listener.bind(Places.bind("" + other.getLocalPort()))) {
            assertThat(listener.channels()).hasSize(1);
            assertThat(printed.err()).contains("is on 127.0.0.1 only");
        }
    }

    /** Skips the test on a machine that has none. */
    static ServerSocket onIpv6Loopback() {
        try {
            return new ServerSocket(0, 1, InetAddress.getAllByName("::1")[0]);
        } catch (IOException none) {
            return abort("this machine has no IPv6 loopback");
        }
    }
}
