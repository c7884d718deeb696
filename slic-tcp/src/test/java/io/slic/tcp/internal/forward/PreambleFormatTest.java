package io.slic.tcp.internal.forward;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.tcp.internal.forward.Answer.Status;
import io.slic.tcp.internal.forward.Request.Kind;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.ProtocolException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PreambleFormatTest {
    private static final int ROUNDS = Boolean.getBoolean("slic.long") ? 200_000 : 2_000;
    private static final HexFormat HEX = HexFormat.ofDelimiter(" ");
    private static final String HOST_CHARACTERS = "abzABZ019._:%-";

    @Test
    void theExamplesInTheManualAreTheBytesOnTheWire() {
        var request = new Request(Kind.CONNECT, new Endpoint("db", 5432), new Endpoint("::1", 50_000));
        assertThat(HEX.formatHex(request.encode())).isEqualTo("f5 01 00 0c 01 02 64 62 15 38 03 3a 3a 31 c3 50");
        assertThat(HEX.formatHex(new Answer(Status.NOT_ALLOWED, Endpoint.NONE).encode()))
                .isEqualTo("f6 01 00 04 02 00 00 00");
        assertThat(HEX.formatHex(new Request(Kind.CONNECT_PATH, Endpoint.NONE, "/db", Endpoint.NONE).encode()))
                .isEqualTo("f5 01 00 08 11 03 2f 64 62 00 00 00");
    }

    @ParameterizedTest
    @CsvSource({"00, CONNECTED", "01, REFUSED", "02, NOT_ALLOWED", "03, UNREACHABLE", "04, UNSUPPORTED", "ff, REFUSED"})
    void statusCodesAreFixed(String code, Status status) throws IOException {
        assertThat(Answer.readFrom(input("f6 01 00 04 " + code + " 00 00 50")))
                .isEqualTo(new Answer(status, new Endpoint("", 80)));
    }

    @Test
    void fieldsOfALaterReleaseAreSkipped() throws IOException {
        InputStream input = input("f5 01 00 09 02 00 00 50 00 00 00 aa bb 07");
        assertThat(Request.readFrom(input)).isEqualTo(new Request(Kind.LISTEN, new Endpoint("", 80), Endpoint.NONE));
        assertThat(input.readAllBytes()).containsExactly(7);
    }

    @ParameterizedTest
    @CsvSource({
        "47, starts with 0x47",
        "f6 01 00 04 00 00 00 00, starts with 0xf6",
        "f5 01 04 01, 1025 bytes",
        "f5 02 00 00, version 2",
        "f5 01 00 01 03, kind 3",
        "f5 01 00 02 01 09, too short",
        "f5 01 00 03 11 09 2f, too short",
        "f5 01 00 05 11 00 00 00 00, a path has",
        "f5 01 00 07 12 02 2f 1b 00 00 00, a path has",
        "f5 01 00 07 12 02 2f ff 00 00 00, not UTF-8",
        "f5 01 00 08 01 01 0a 00 50 00 00 00, a host has",
        "f5 01 00 08 01 00 00 50 01 9b 00 00, a host has"
    })
    void aBadRequestIsNamed(String bytes, String message) {
        assertThatThrownBy(() -> Request.readFrom(input(bytes)))
                .isInstanceOf(ProtocolException.class)
                .hasMessageContaining(message);
    }

    @Test
    void messagesSurviveAnySplitAndNoPrefixReadsAsWhole() throws IOException {
        Random random = seeded();
        for (int round = 0; round < ROUNDS; round++) {
            Request request = request(random);
            var answer = new Answer(pick(Status.values(), random), endpoint(random));
            InputStream asked = trickle(request.encode(), random);
            InputStream answered = trickle(answer.encode(), random);
            assertThat(Request.readFrom(asked)).isEqualTo(request);
            assertThat(Answer.readFrom(answered)).isEqualTo(answer);
            assertThat(asked.available()).isEqualTo(1);
            assertThat(answered.available()).isEqualTo(1);

            byte[] cut = Arrays.copyOf(request.encode(), random.nextInt(request.encode().length));
            assertThatThrownBy(() -> Request.readFrom(new ByteArrayInputStream(cut)))
                    .isInstanceOf(EOFException.class);
        }
    }

    @Test
    void damagedRequestsGiveOnlyPrintableText() throws IOException {
        Random random = seeded();
        int rejected = 0;
        for (int round = 0; round < ROUNDS; round++) {
            byte[] bytes = request(random).encode();
            bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
            String text;
            try {
                text = Request.readFrom(new ByteArrayInputStream(bytes)).toString();
            } catch (ProtocolException | EOFException failure) {
                text = failure.getMessage();
                rejected++;
            }
            assertThat(text).doesNotContainPattern("\\p{Cc}|\\p{Cf}");
        }
        assertThat(rejected).isStrictlyBetween(0, ROUNDS);
    }

    private static Random seeded() {
        long seed = Long.getLong("slic.seed", System.nanoTime());
        System.out.println("PreambleFormatTest: -Dslic.seed=" + seed);
        return new Random(seed);
    }

    private static <T> T pick(T[] choices, Random random) {
        return choices[random.nextInt(choices.length)];
    }

    private static Request request(Random random) {
        Kind kind = pick(Kind.values(), random);
        return kind.hasPath()
                ? new Request(kind, Endpoint.NONE, "/" + "\u00e9 ".repeat(random.nextInt(85)), endpoint(random))
                : new Request(kind, endpoint(random), endpoint(random));
    }

    private static Endpoint endpoint(Random random) {
        var host = new StringBuilder();
        for (int left = random.nextBoolean() ? random.nextInt(4) : 255 - random.nextInt(130); left > 0; left--) {
            host.append(HOST_CHARACTERS.charAt(random.nextInt(HOST_CHARACTERS.length())));
        }
        return new Endpoint(host.toString(), random.nextInt(65_536));
    }

    /** The message in random pieces, and one byte after it. */
    private static InputStream trickle(byte[] message, Random random) {
        return new FilterInputStream(new ByteArrayInputStream(Arrays.copyOf(message, message.length + 1))) {
            @Override
            public int read(byte[] target, int offset, int length) throws IOException {
                return super.read(target, offset, Math.min(length, 1 + random.nextInt(9)));
            }
        };
    }

    private static InputStream input(String hex) {
        return new ByteArrayInputStream(HEX.parseHex(hex));
    }
}
