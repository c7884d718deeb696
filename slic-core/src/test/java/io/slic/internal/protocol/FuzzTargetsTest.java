package io.slic.internal.protocol;

import static org.assertj.core.api.Assertions.assertThatCode;

import io.slic.internal.wire.DecoderFuzzer;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Keeps the targets of {@code bin/fuzz} working, with seeded input in place of Jazzer's. */
class FuzzTargetsTest {
    @Test
    void randomInputBreaksNeitherTarget() {
        long seed = Long.getLong("slic.seed", new Random().nextLong());
        System.out.println("seed " + seed);
        var random = new Random(seed);
        for (int round = 0; round < 3000; round++) {
            byte[] input = new byte[random.nextInt(200)];
            for (int i = 0; i < input.length; i++) {
                input[i] = (byte) random.nextInt(1 << random.nextInt(9));
            }
            assertThatCode(() -> {
                        DecoderFuzzer.fuzzerTestOneInput(input);
                        EngineFuzzer.fuzzerTestOneInput(input);
                    })
                    .as(HexFormat.of().formatHex(input))
                    .doesNotThrowAnyException();
        }
    }
}
