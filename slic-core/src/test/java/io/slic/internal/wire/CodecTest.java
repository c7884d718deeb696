package io.slic.internal.wire;

import static io.slic.internal.wire.TestWire.ACK;
import static io.slic.internal.wire.TestWire.ascii;
import static io.slic.internal.wire.TestWire.frame;
import static io.slic.internal.wire.TestWire.hex;
import static io.slic.internal.wire.TestWire.join;
import static io.slic.internal.wire.TestWire.number;
import static io.slic.internal.wire.TestWire.parameters;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CodecTest {
    @ParameterizedTest
    @CsvSource({"0,00", "63,fc", "64,0101", "16383,fdff", "16384,02000100", "1073741824,0300000001000000"})
    void numbersAreLittleEndian(long value, String expected) {
        ByteBuffer buffer = ByteBuffer.allocate(8);
        VarInt.write(buffer, value);
        assertThat(Arrays.copyOf(buffer.array(), buffer.position())).isEqualTo(hex(expected));
    }

    @Test
    void absentParametersTakeTheirDefaultsAndUnknownOnesAreSkipped() {
        byte[] unknown = join(number(77), number(3), ascii("abc"));
        byte[] known = parameters(4, 1024, 3, Integer.MAX_VALUE);
        byte[] ack = frame(ACK, number(4), unknown, Arrays.copyOfRange(known, 1, known.length), number(78), number(0));
        assertThat(CollectingSink.decode(ack))
                .containsExactly(new Frame.InitializeAck(
                        new Parameters(0, 0, 0, Integer.MAX_VALUE, 1024, 0, Parameters.CreditTerms.NONE)));
    }

    @Test
    void theLargestControlBodyIsAccepted() {
        assertThat(CollectingSink.decode(frame(TestWire.INITIALIZE, number(9), new byte[16_382])))
                .containsExactly(new Frame.Initialize(9, null));
    }

    @Test
    void aControlFrameWhoseSizeNeedsTwoBytesIsNotSentCorrupted() {
        ByteBuffer buffer = ByteBuffer.allocate(512);
        var longest = new Frame.Version(Collections.nCopies(FrameEncoder.MAX_CONTROL_FRAME - 5, 2L));
        FrameEncoder.write(buffer, longest);
        assertThat(CollectingSink.decode(Arrays.copyOf(buffer.array(), buffer.position())))
                .containsExactly(longest);
        assertThat(buffer.position()).isEqualTo(FrameEncoder.MAX_CONTROL_FRAME);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> FrameEncoder.write(
                        buffer, new Frame.Version(Collections.nCopies(FrameEncoder.MAX_CONTROL_FRAME - 4, 2L))));
    }

    @ParameterizedTest
    @CsvSource({
        "HTTP/1.1 400 Bad Request, speaks HTTP",
        "H, speaks HTTP",
        "GET / HTTP/1.1, speaks HTTP",
        "PRI * HTTP/2.0, speaks HTTP/2",
        "SSH-2.0-OpenSSH, speaks SSH",
        "220 mail ready, does not speak Slic"
    })
    void anotherProtocolIsNamed(String greeting, String verdict) {
        assertThat(CollectingSink.decode(ascii(greeting)).toString()).contains(verdict, "\"" + greeting + "\"");
    }

    @Test
    void aPeersBytesAreEscapedAndCutShort() {
        assertThat(CollectingSink.decode(ascii("\025\003\033[2J\"\\ ~\177\377" + "x".repeat(99))))
                .containsExactly("the peer speaks TLS, not plain Slic: it began with "
                        + "\"\\x15\\x03\\x1b[2J\\x22\\x5c ~\\x7f\\xffxxxxxxxxxxxx\"");
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 63, 64, 16_383, 16_384, 0x3FFF_FFFF, 0x1234_5678_9ABC_DEF0L})
    void aNumberIsReadFromTheMiddleOfAnArray(long value) {
        byte[] bytes = TestWire.join(new byte[] {-1, -1, -1}, TestWire.number(value), new byte[] {-1});

        assertThat(VarInt.read(bytes, 3)).isEqualTo(value);
    }
}
