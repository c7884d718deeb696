package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FrameCodecTest {
    @ParameterizedTest
    @CsvSource({
        "0, 040400",
        "63, 0404fc",
        "64, 04080101",
        "16383, 0408fdff",
        "16384, 041002000100",
        "1073741824, 04200300000001000000",
        "4611686018427387903, 0420ffffffffffffffff"
    })
    void numbersTakeTheirShortestLittleEndianForm(long code, String hex) throws ProtocolException {
        assertThat(Frame.close(code).encode()).asHexString().isEqualToIgnoringCase(hex);
        assertThat(decode(hex)).isEqualTo(Frame.close(code));
    }

    @Test
    void readsWhatIceRpcSent() throws ProtocolException {
        assertThat(decode("01710004141010020002000c10020004000810c2d401000008910104089101"))
                .isEqualTo(Frame.initialize(1, Parameters.plain()));
        assertThat(decode("081a0000000068656c6c6f")).isEqualTo(Frame.streamLast(0, "hello"));
        assertThat(decode("0309000404")).isEqualTo(Frame.version(1));
    }

    @Test
    void everyFrameSurvivesBeingSplitAtEveryByte() throws ProtocolException {
        List<Frame> frames = List.of(
                Frame.initialize(1, Parameters.extended()),
                Frame.initializeAck(Parameters.plain().without(Parameters.IDLE_TIMEOUT)),
                Frame.version(1, 70),
                Frame.ping(-2),
                Frame.pong(3),
                Frame.stream(64, new byte[20_000]),
                Frame.streamLast(4, ""),
                Frame.readsClosed(1),
                Frame.readsClosed(1, 0),
                Frame.writesClosed(2),
                Frame.writesClosed(2, 99),
                Frame.windowUpdate(0, 1L << 40),
                Frame.goAway(4, 6),
                Frame.close(3));
        var assembler = new FrameAssembler();
        var decoded = new ArrayList<Frame>();
        for (Frame frame : frames) {
            for (byte next : frame.encode()) {
                assertThat(assembler.poll()).isNull();
                assembler.add(ByteBuffer.wrap(new byte[] {next}));
            }
            decoded.add(assembler.poll());
        }
        assertThat(decoded).isEqualTo(frames).doesNotHaveDuplicates();
    }

    @ParameterizedTest
    @CsvSource({
        "0c00, unknown frame type 12",
        "07ffffffffffffffff, declares",
        "050400, ends inside a field",
        "04080000, after its last field",
        "0320ffffffffffffffff, ends inside a field",
        "021c08000404000404, repeated"
    })
    void malformedFramesAreNamed(String hex, String message) {
        assertThatThrownBy(() -> decode(hex)).hasMessageContaining(message);
    }

    @Test
    void textIsShortAndEscaped() {
        assertThat(Frame.stream(4, "a\n\033\"")).hasToString("Stream #4 \"a\\x0a\\x1b\\x22\"");
        assertThat(Frame.streamLast(0, "x".repeat(99)))
                .hasToString("StreamLast #0 \"" + "x".repeat(32) + "\"... (99 bytes)");
    }

    @Test
    void mistakesAreRefused() {
        assertThatIllegalArgumentException().isThrownBy(() -> Frame.close(-1));
        assertThatIllegalArgumentException().isThrownBy(() -> Parameters.plain().with(0, 1L << 62));
        assertThatIllegalStateException()
                .isThrownBy(Frame.close(0)::streamId)
                .withMessage("Close code=0 has no stream ID");
    }

    private static Frame decode(String hex) throws ProtocolException {
        return FrameCodec.decode(ByteBuffer.wrap(HexFormat.of().parseHex(hex)));
    }
}
