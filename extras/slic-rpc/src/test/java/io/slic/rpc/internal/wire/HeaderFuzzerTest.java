package io.slic.rpc.internal.wire;

import static org.assertj.core.api.Assertions.assertThatCode;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Keeps the target of {@code bin/fuzz header} working, with seeded damage to good input in place of Jazzer's. */
class HeaderFuzzerTest {
    private static final List<String> GOOD = List.of(
            "142f6563686f106563686f08001804046b0868691000",
            "04086e6f04080401",
            "0400fdff",
            "1018",
            "04046b186e61c3af7665",
            "002d4e1b11cff01c3e5e54a538a902d9738170e8d01d7fc8a6010c733d310404620476",
            "82561737135fdf08");

    @Test
    void damagedInputIsRefusedOrSurvivesEncoding() {
        long seed = Long.getLong("slic.seed", new Random().nextLong());
        var random = new Random(seed);
        for (int round = 0; round < 3000; round++) {
            byte[] good = HexFormat.of().parseHex(GOOD.get(round % GOOD.size()));
            byte[] input = Arrays.copyOf(good, good.length + random.nextInt(8) / 7 * random.nextInt(-1, 2));
            for (int damage = random.nextInt(3); damage > 0; damage--) {
                input[random.nextInt(input.length)] = (byte) random.nextInt(1 << random.nextInt(9));
            }
            assertThatCode(() -> HeaderFuzzer.fuzzerTestOneInput(input))
                    .as("seed %d, input %s", seed, HexFormat.of().formatHex(input))
                    .doesNotThrowAnyException();
        }
    }
}
