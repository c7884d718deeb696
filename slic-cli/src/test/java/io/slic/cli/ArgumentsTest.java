package io.slic.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ArgumentsTest {
    static Set<String> commands() {
        return Main.commandLine().getSubcommands().keySet();
    }

    @ParameterizedTest
    @MethodSource("commands")
    void everyCommandHasHelpVersionAndTrace(String command) {
        assertThat(Outcome.of(command, "--help").out()).contains("Usage: slic " + command, "--trace");
        assertThat(Outcome.of(command, "--version").out()).matches("slic \\d+\\.\\d+\\.\\d+.*\\R");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    kegen                                   | did you mean keygen?
                    keygen                                  | Missing required
                    keygen d --host a:80                    | not a host name
                    keygen d --host a --days 0              | --days must be
                    """)
    void aMistakeGetsOneLineAndStatusTwo(String args, String message) {
        Outcome outcome = Outcome.of(args.split(" "));
        assertThat(outcome.err()).contains(message).hasLineCount(1).doesNotContain("Exception");
        assertThat(outcome.status()).isEqualTo(2);
        assertThat(outcome.out()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1:0", "[::1]:65535", "[2001:db8::1]:1", "[::]:80", "unix:/run/a:b.sock"})
    void anAddressPrintsAsItWasWritten(String text) throws IOException {
        assertThat(Addresses.format(Addresses.resolve(Addresses.parse(text)))).isEqualTo(text);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"", "80", ":80", "a", "a:", "a:65536", "a:-1", "::1:80", "[::1]", "[::1:80", "unix:", "tcp://a:1"
            })
    void aBadAddressIsRefused(String text) {
        assertThatThrownBy(() -> Addresses.parse(text)).hasMessageContaining("is not");
    }

    @ParameterizedTest
    @CsvSource({"4096, 4096", "64k, 65536", "1.5MiB, 1572864", "2 MB, 2000000", "1G, 1073741824"})
    void sizesTakeUnits(String text, int bytes) {
        assertThat(Units.size(text)).isEqualTo(bytes);
    }

    @ParameterizedTest
    @CsvSource({"500ms, 500", "1.5s, 1500", "3, 3000", "2m, 120000", "1h, 3600000"})
    void durationsTakeUnits(String text, long millis) {
        assertThat(Units.duration(text)).hasMillis(millis);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-1", "1x", "2G", "0.0001", "1,5", "99999999999999999999"})
    void aBadQuantityIsRefused(String text) {
        assertThatThrownBy(() -> Units.size(text)).hasMessageContaining("is not");
        assertThatThrownBy(() -> Units.duration(text)).hasMessageContaining("is not");
    }

    @Test
    void aPeersTextCannotDriveTheTerminal() {
        assertThat(Messages.describe(new IOException("a\n\u001b[2J\u202e"))).isEqualTo("a\\u000a\\u001b[2J\\u202e");
    }
}
