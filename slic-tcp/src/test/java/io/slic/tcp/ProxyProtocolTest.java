package io.slic.tcp;

import static io.slic.tcp.Fixtures.call;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.tcp.internal.dial.IpLiteral;
import io.slic.tcp.internal.link.ProxyProtocol;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class ProxyProtocolTest {
    private static final String SIGNATURE = "0d0a0d0a000d0a515549540a";

    @ParameterizedTest
    @CsvSource({
        "PROXY TCP4 192.0.2.1 192.0.2.2 1000 443, /192.0.2.1:1000",
        "PROXY TCP6 2001:db8::1 ::1 1000 443, /[2001:db8:0:0:0:0:0:1]:1000",
        "PROXY UNKNOWN, /127.0.0.1",
        "2111000fc0000201c000020203e801bb040000, /192.0.2.1:1000",
        "20000000, /127.0.0.1"
    })
    void aBalancerNamesItsClient(String header, String expected) throws IOException {
        assertThat(addressSeenAfter(bytesOf(header), true)).startsWith(expected);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "PROXY TCP4 name.example 192.0.2.2 1 2",
                "PROXY TCP4 192.0.2.1 192.0.2.2 65536 2",
                "21110004c0000201",
                "2111ffff",
                "31110000"
            })
    void aMalformedHeaderIsRefused(String header) {
        assertThatIOException().isThrownBy(() -> addressSeenAfter(bytesOf(header), true));
    }

    @Test
    void aBalancerMustSendOneAndNobodyElseMay() {
        assertThatIOException().isThrownBy(() -> addressSeenAfter(new byte[0], true));
        assertThatIOException()
                .isThrownBy(() -> addressSeenAfter(bytesOf("PROXY TCP4 192.0.2.1 192.0.2.2 1 2"), false));
    }

    @Test
    void mixedFamiliesAreSentAsIpv6() throws IOException {
        ByteBuffer header = ProxyProtocol.header(
                new InetSocketAddress(IpLiteral.parse("192.0.2.1"), 1000),
                new InetSocketAddress(IpLiteral.parse("::1"), 443));
        byte[] bytes = new byte[header.remaining()];
        header.get(bytes);

        assertThat(addressSeenAfter(bytes, true)).isEqualTo("/192.0.2.1:1000");
    }

    private static byte[] bytesOf(String header) {
        return header.startsWith("PROXY")
                ? (header + "\r\n").getBytes(US_ASCII)
                : HexFormat.of().parseHex(SIGNATURE + header);
    }

    private static String addressSeenAfter(byte[] header, boolean trusted) throws IOException {
        try (SlicServer server = SlicServer.builder()
                        .proxyProtocolFrom(peer -> trusted)
                        .start(stream -> stream.output()
                                .write(stream.connection()
                                        .remoteAddress()
                                        .orElseThrow()
                                        .toString()
                                        .getBytes(US_ASCII)));
                SocketChannel socket = SocketChannel.open(server.address())) {
            socket.write(ByteBuffer.wrap(header));
            try (SlicConnection connection = SlicConnection.client(SlicTcp.wrap(socket), SlicOptions.defaults())) {
                return call(connection, "");
            }
        }
    }
}
