package io.slic.agent.internal.carry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.Socket;
import org.junit.jupiter.api.Test;

class EntranceTest {
    @Test
    void admitsOnlyTheExpectedSocketAndThenCloses() throws IOException {
        try (var entrance = new Entrance(null);
                var other = connect(entrance.address());
                var expected = connect(entrance.address())) {
            InetSocketAddress address = entrance.address();
            try (Socket admitted = entrance.admit((InetSocketAddress) expected.getLocalSocketAddress())) {
                admitted.getOutputStream().write(42);
            }
            assertThat(address.getAddress().isLoopbackAddress()).isTrue();
            assertThat(expected.getInputStream().read()).isEqualTo(42);
            assertThat(other.getInputStream().read()).isEqualTo(-1);
            assertThatThrownBy(() -> connect(address)).isInstanceOf(ConnectException.class);
        }
    }

    private static Socket connect(InetSocketAddress address) throws IOException {
        return new Socket(address.getAddress(), address.getPort());
    }
}
