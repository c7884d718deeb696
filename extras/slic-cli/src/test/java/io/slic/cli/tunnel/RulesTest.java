package io.slic.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.cli.console.UsageException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RulesTest {
    private static final PeerName ALPHA =
            new PeerName(List.of("alpha one", "alpha.example"), List.of("spiffe://corp/alpha"));

    @TempDir
    Path temp;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "'alpha one' allow db:1",
                "ALPHA.example ALLOW web:2 DB:1\r\n",
                "\uFEFF\n\t spiffe://corp/alpha allow db:1# why\n",
                "# all\n* allow db:1-9"
            })
    void eachNameOfAClientGivesItRights(String text) throws IOException {
        assertThat(mayReachDatabase(rules(text))).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "beta allow db:1",
                "alpha allow db:1",
                "spiffe://corp/ALPHA allow db:1",
                "* allow-listen db:1",
                "* allow web:2 # db:1"
            })
    void nothingElseDoes(String text) throws IOException {
        assertThat(mayReachDatabase(rules(text))).isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "alpha allow",
                "alpha deny db:1",
                "alpha allow db",
                "alpha one allow db:1",
                "'alpha allow db:1",
                "\u200Balpha allow db:1"
            })
    void aMistakeNamesItsLine(String line) {
        assertThatThrownBy(() -> rules("# first\n" + line))
                .isInstanceOf(UsageException.class)
                .hasMessageContaining("line 2");
    }

    @Test
    void aBrokenFileLeavesTheLastGoodRules() throws IOException {
        Rules rules = rules("* allow db:1");

        Files.writeString(temp.resolve("rules"), "* allow web:2\n* allow");
        rules.reload();
        assertThat(mayReachDatabase(rules)).isTrue();

        Files.writeString(temp.resolve("rules"), "* allow web:2");
        rules.reload();
        assertThat(mayReachDatabase(rules)).isFalse();
    }

    private Rules rules(String text) throws IOException {
        return new Rules(List.of(), List.of(), Files.writeString(temp.resolve("rules"), text));
    }

    private static boolean mayReachDatabase(Rules rules) {
        return rules.of(ALPHA).toConnect(new Place.Port("db", 1)).isPresent();
    }
}
