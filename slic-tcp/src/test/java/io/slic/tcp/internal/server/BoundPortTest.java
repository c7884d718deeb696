package io.slic.tcp.internal.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.BindException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class BoundPortTest {
    private Path path;
    private UnixDomainSocketAddress address;

    @BeforeEach
    void choosePath(@TempDir Path folder) {
        path = folder.resolve("s");
        address = UnixDomainSocketAddress.of(path);
    }

    @Test
    void aStaleFileIsReplaced() throws IOException {
        leaveStaleFile(address);
        try (var port = BoundPort.bind(address)) {
            assertListening(port);
        }
        assertThat(path).doesNotExist();
    }

    @Test
    void aLiveServerKeepsItsFile() throws IOException {
        try (var live = BoundPort.bind(address)) {
            assertThatThrownBy(() -> BoundPort.bind(address)).isInstanceOf(BindException.class);
            assertListening(live);
        }
    }

    @Test
    void aFileThatIsNoSocketIsKept() throws IOException {
        Files.writeString(path, "precious");
        assertThatThrownBy(() -> BoundPort.bind(address))
                .isInstanceOf(BindException.class)
                .hasMessageContaining("not a socket");
        assertThat(path).hasContent("precious");
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void aLinkToAStaleSocketIsKept() throws IOException {
        Path stale = path.resolveSibling("stale");
        leaveStaleFile(UnixDomainSocketAddress.of(stale));
        Files.createSymbolicLink(path, stale);
        assertThatThrownBy(() -> BoundPort.bind(address)).isInstanceOf(BindException.class);
        assertThat(path).isSymbolicLink();
    }

    @Test
    void closingLeavesASuccessorsFileAlone() throws IOException {
        var first = BoundPort.bind(address);
        Files.delete(path);
        try (var successor = BoundPort.bind(address)) {
            first.close();
            assertListening(successor);
        }
    }

    private static void leaveStaleFile(UnixDomainSocketAddress at) throws IOException {
        ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(at).close();
        assertThat(at.getPath()).exists();
    }

    private static void assertListening(BoundPort port) throws IOException {
        try (var client = SocketChannel.open(port.address())) {
            assertThat(client.isConnected()).isTrue();
        }
    }
}
