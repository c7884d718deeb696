package io.slic.tcp.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WebSocketDecoderTest {
    @ParameterizedTest
    @CsvSource({
        "true, 828537fa213d7f9f4d5158, 48656c6c6f",
        "false, 020148 890101 800149, 4849",
        "false, 827e000148 827f000000000000000149, 4849",
        "false, 820148 010165 80026f66 820149, 48 end",
        "false, 820148 880203e9, 48 the WebSocket was closed with code 1001",
        "true, 820148, ' a WebSocket frame is not masked'",
        "false, 828100000000, ' a WebSocket frame is masked'",
        "false, c200, ' a WebSocket frame uses an extension'",
        "false, 8000, ' a WebSocket frame continues no message'",
        "false, 0200 8200, ' a WebSocket frame begins a message inside another'",
        "false, 8300, ' a WebSocket frame is of an unknown kind'",
        "false, 897e0080, ' a WebSocket frame is too long for a control frame'",
        "false, 827f8000000000000000, ' a WebSocket frame is longer than 1073741824 bytes'",
        "false, 8102656f, ' a WebSocket frame holds text'"
    })
    void decodesTheSameWholeAndByteByByte(boolean masked, String frames, String expected) {
        byte[] bytes = HexFormat.of().parseHex(frames.replace(" ", ""));

        assertThat(WebSocketFuzzer.decode(bytes, masked, bytes.length)).isEqualTo(expected);
        assertThat(WebSocketFuzzer.decode(bytes, masked, 1)).isEqualTo(expected);
    }

    @Test
    void aFloodOfEmptyFramesIsRefused() {
        byte[] flood = HexFormat.of().parseHex("8200".repeat(WebSocketDecoder.MAX_EMPTY_FRAMES + 1));

        assertThat(WebSocketFuzzer.decode(flood, false, flood.length)).contains("too many");
    }
}
