package io.slic.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.cli.console.Messages;
import io.slic.cli.flags.Addresses;
import io.slic.cli.flags.Units;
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
                    kegen                                     | did you mean keygen?
                    keygen                                    | Missing required
                    echo --listen 80                          | is not HOST:PORT
                    echo --window 10                          | --window
                    echo --window lots                        | is not a size
                    echo --ca f                               | needs --cert
                    cat unix:s --tls                          | TLS needs a TCP address
                    cat a:1 --key f                           | --key needs --cert
                    cat a:1 --trcae                           | --trace
                    perf --callers 0 --streams 0              | not both 0
                    tunnel a:1 -L 1:b:2                       | mutual TLS is required
                    tunnel a:1 -L 1:b:2 --cert f              | mutual TLS is required
                    tunnel a:1 -L 1:b:2 --plaintext --ca f    | cannot be combined
                    tunnel a:1 --plaintext                    | nothing to forward
                    tunnel a:1 -L 1:2                         | is not [BIND:]PORT:HOST:PORT
                    tunnel a:1 -R 1:b:0                       | a port above 0
                    tunnel a:1 -W b:2 -D 1 --plaintext        | -W cannot be combined
                    tunnel a:1 -W b                           | is not HOST:PORT
                    tunnel a:1 -D /s                          | is not [BIND:]PORT
                    tunnel a:1 -D 1 --plaintext --proxy ftp://p | --proxy:
                    tunnel a:1 -D 1 --plaintext --proxy p:%   | --proxy is not a URL
                    tunnel a:1 unix:s -D 1 --cert f --ca f    | TLS needs a TCP address
                    tunnel @no-such-file                      | cannot read flags from no-such-file
                    tunnel-server --listen unix:s --allow 10.1.0.0/8:1 | bits set beyond
                    tunnel-server --listen unix:s --allow b:2 | mutual TLS is required
                    tunnel-server --listen unix:s --plaintext | nothing is allowed
                    tunnel-server --listen unix:s --allow *:2 | is not a host name
                    keygen d --host a:80                      | not a host name
                    keygen d --host a --days 0                | --days must be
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
