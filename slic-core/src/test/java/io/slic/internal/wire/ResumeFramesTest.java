package io.slic.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ResumeFramesTest {
    private final ResumeToken token = ResumeToken.random(new Random(1));

    @Test
    void tokensComeFromTheGeneratorAndShowNothing() {
        ResumeToken same = ResumeToken.random(new Random(1));
        ResumeToken other = ResumeToken.random(new Random(2));

        assertThat(token)
                .isEqualTo(same)
                .hasSameHashCodeAs(same)
                .isNotEqualTo(other)
                .hasToString("a token");
        assertThat(token.id()).isNotEqualTo(other.id());
        assertThat(token.hashCode()).isNotEqualTo(other.hashCode());
    }

    @Test
    void theRightNumberWithAWrongSecretIsAnotherToken() throws ProtocolViolation {
        var bytes = ByteBuffer.allocate(ResumeToken.SIZE);
        token.write(bytes);
        bytes.array()[ResumeToken.SIZE - 1] ^= 1;

        ResumeToken guess = ResumeToken.read(bytes.flip());

        assertThat(guess.id()).isEqualTo(token.id());
        assertThat(guess).isNotEqualTo(token);
    }

    @Test
    void aRequestAndAnAnswerReadAsTheyWereWritten() throws ProtocolViolation {
        var request = new ResumeFrames.Request(token, 3, 1L << 40);
        var answer = new ResumeFrames.Answer(70_000, 5);

        assertThat(ResumeFrames.Request.decode(bodyOf(request.encode()))).isEqualTo(request);
        assertThat(ResumeFrames.Answer.decode(bodyOf(answer.encode()))).isEqualTo(answer);
        assertThat(ResumeFrames.Answer.decode(bodyOf(ResumeFrames.refusal()))).isNull();
    }

    private static ByteBuffer bodyOf(byte[] frame) {
        return ByteBuffer.wrap(TestWire.split(ByteBuffer.wrap(frame)).getFirst().body());
    }
}
