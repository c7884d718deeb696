package io.slic.tcp.internal.link;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.Arrays;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(30)
class ChannelLinkTest {
    private static final int SIZE = 8 << 20;

    @ParameterizedTest
    @CsvSource({"true, 1", "true, 64", "true, 4096", "false, 1", "false, 64"})
    void aWriteThatTheSocketTakesInPartsArrivesWholeAndInOrder(boolean direct, int buffers) throws Exception {
        ByteBuffer sent = direct ? ByteBuffer.allocateDirect(SIZE) : ByteBuffer.allocate(SIZE);
        while (sent.hasRemaining()) {
            sent.putInt(sent.position());
        }
        ByteBuffer received = ByteBuffer.allocate(sent.flip().remaining());
        var sources = new ByteBuffer[buffers];
        Arrays.setAll(sources, i -> sent.slice(i * (SIZE / buffers), SIZE / buffers));
        try (var listener =
                        ServerSocketChannel.open().bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
                var near = SocketChannel.open(listener.getLocalAddress());
                var far = listener.accept()) {
            var link = new ChannelLink(near.setOption(StandardSocketOptions.SO_SNDBUF, 256 << 10));

            assertThat(link.write(sources)).as("the socket has room for all").isFalse();
            while (received.hasRemaining()) {
                far.read(received);
                assertThat(link.write(sources)).isEqualTo(sources[buffers - 1].position() == SIZE / buffers);
            }
        }

        assertThat(received.flip().mismatch(sent.rewind())).isEqualTo(-1);
    }
}
