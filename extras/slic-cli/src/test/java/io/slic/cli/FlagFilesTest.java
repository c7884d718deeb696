package io.slic.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.cli.flags.FlagFiles;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FlagFilesTest {
    @TempDir
    Path temp;

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void wordsAreSplitAtSpacesOutsideQuotesAndCommentsAreSkipped(String encoding) throws IOException {
        String text =
                "\uFEFF# it's a comment\r\n\r\n  -L\t1:a:2 # \"another\r\n--cert 'my $1 keys'/\"it's\" --key=C:\\k#1 ''";
        Path file = Files.writeString(temp.resolve("flags"), text, Charset.forName(encoding));
        assertThat(expand("tunnel", "@" + file, "-v"))
                .containsExactly("tunnel", "-L", "1:a:2", "--cert", "my $1 keys/it's", "--key=C:\\k#1", "", "-v");
    }

    @Test
    void aFileMayHoldTheCommandOrAListAndNameOtherFiles() throws IOException {
        Path list = Files.writeString(temp.resolve("list"), "a:1\nb:2\n");
        Path file = Files.writeString(temp.resolve("flags"), "tunnel-server --allow '@" + list + "'");
        assertThat(expand("@" + file)).containsExactly("tunnel-server", "--allow", "a:1", "b:2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"keygen @keys --host a", "tunnel a:1 --key @my.key", "cat a:1 --alpn @"})
    void aNameThatStartsWithTheSignStaysAName(String command) {
        assertThat(expand(command.split(" "))).containsExactly(command.split(" "));
    }

    @ParameterizedTest
    @ValueSource(strings = {"call", "call a:1 /echo echo", "cat a:1", "echo", "perf", "tunnel a:1", "tunnel-server"})
    void eachCommandThatConnectsTakesAFile(String command) throws IOException {
        Path file = Files.writeString(temp.resolve("flags"), "--ca ca.pem");
        var words = Stream.concat(Stream.of(command.split(" ")), Stream.of("@" + file));
        assertThat(expand(words.toArray(String[]::new))).endsWith("--ca", "ca.pem");
    }

    @Test
    void aBadFileIsNamed() throws IOException {
        Path file = temp.resolve("flags");
        Files.writeString(file, "-v\n--cert 'a\n");
        assertThatThrownBy(() -> expand("@" + file)).hasMessage("@" + file + ", line 2: a quote is not closed");
        Files.writeString(file, "'@" + file + "'");
        assertThatThrownBy(() -> expand("@" + file)).hasMessageContaining("name itself");
        Files.writeString(file, " ".repeat(2 << 20));
        assertThatThrownBy(() -> expand("@" + file)).hasMessageContaining("too large");
        assertThatThrownBy(() -> expand("@" + temp)).hasMessageContaining("cannot read flags from " + temp);
    }

    private static String[] expand(String... args) {
        return FlagFiles.expand(Main.commandLine(), args);
    }
}
