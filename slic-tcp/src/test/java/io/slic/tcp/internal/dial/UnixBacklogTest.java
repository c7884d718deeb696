package io.slic.tcp.internal.dial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(OS.LINUX)
@Timeout(60)
class UnixBacklogTest {
    @Test
    void aConnectWaitsForRoomAndNotForAMissingFile(@TempDir Path folder) throws Exception {
        var address = UnixDomainSocketAddress.of(folder.resolve("socket"));
        assertThatIOException().isThrownBy(() -> Dialer.connect(address, any -> true, Duration.ofHours(1)));

        // Linux takes one more than the backlog.
        try (var listener =
                        ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(address, 1);
                var first = SocketChannel.open(address);
                var second = SocketChannel.open(address)) {
            assertThatThrownBy(() -> Dialer.connect(address, any -> true, Duration.ofMillis(50)))
                    .isInstanceOf(SocketTimeoutException.class);
            var third = new FutureTask<>(() -> Dialer.connect(address, any -> true, Duration.ofHours(1)));
            Thread.startVirtualThread(third);

            listener.accept().close();

            try (SocketChannel admitted = third.get()) {
                assertThat(List.of(first, second, admitted)).allMatch(SocketChannel::isConnected);
            }
        }
    }
}
