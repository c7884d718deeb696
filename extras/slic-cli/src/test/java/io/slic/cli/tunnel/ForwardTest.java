package io.slic.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine.TypeConversionException;

class ForwardTest {
    @ParameterizedTest
    @CsvSource(textBlock = """
                    80:db:5432,                127.0.0.1:80,  db:5432
                    localhost:80:db:1,         127.0.0.1:80,  db:1
                    *:80:db:1,                 0.0.0.0:80,    db:1
                    :80:db:1,                  0.0.0.0:80,    db:1
                    [::1]:0:[::2]:1,           [::1]:0,       [::2]:1
                    80:unix:5432,              127.0.0.1:80,  unix:5432
                    unix:80:db:1,              unix:80,       db:1
                    80:/run/db.sock,           127.0.0.1:80,  unix:/run/db.sock
                    80:unix:db.sock,           127.0.0.1:80,  unix:db.sock
                    *:80:unix:/run/my db.sock, 0.0.0.0:80,    unix:/run/my db.sock
                    ./a.sock:db:1,             unix:./a.sock, db:1
                    unix:a.sock:db:1,          unix:a.sock,   db:1
                    /a:/b,                     unix:/a,       unix:/b
                    unix:/a:unix:b,            unix:/a,       unix:b
                    [/a:1]:unix:[b:2],         unix:/a:1,     unix:b:2
                    """)
    void forwardsReadAsInSsh(String text, String bind, String target) {
        assertThat(Forward.parse(text).bind()).hasToString(bind);
        assertThat(Forward.parse(text).target()).hasToString(target);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"", "80", "80:db", "/a", "/a:db", "a:b:80:db:1", "80:unix:", "80:a/b", "80:/a\u001b", "80::1"})
    void aBadForwardIsRefused(String text) {
        assertThatThrownBy(() -> Forward.parse(text)).isInstanceOf(TypeConversionException.class);
    }
}
