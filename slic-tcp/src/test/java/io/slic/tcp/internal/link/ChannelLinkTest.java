package io.slic.tcp.internal.link;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class ChannelLinkTest {
    @Test
    void aWriteThatTheSocketTakesInPartsArrivesWholeAndInOrder() throws Exception {
        ByteBuffer sent = ByteBuffer.allocateDirect(8 << 20);
        while (sent.hasRemaining()) {
            sent.putInt(sent.position());
        }
        ByteBuffer received = ByteBuffer.allocate(sent.flip().remaining());
        try (var listener =
                        ServerSocketChannel.open().bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
                var near = SocketChannel.open(listener.getLocalAddress());
                var far = listener.accept()) {
            var link = new ChannelLink(near.setOption(StandardSocketOptions.SO_SNDBUF, 256 << 10));

            assertThat(link.write(sent)).as("the socket has room for all").isFalse();
            while (received.hasRemaining()) {
                far.read(received);
                assertThat(link.write(sent)).isEqualTo(sent.position() == sent.capacity());
            }
        }

        assertThat(received.flip().mismatch(sent.rewind())).isEqualTo(-1);
    }
}
