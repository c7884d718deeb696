package io.slic.tcp.internal.forward;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.net.InetAddress;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Text only: nothing here opens a socket or looks a name up. */
class TargetPatternTest {
    @ParameterizedTest
    @CsvSource(textBlock = """
                    db:5432,                   DB,                  5432,  true
                    db:5432,                   db.,                 5432,  true
                    db:5432,                   db,                  5433,  false
                    db:5432,                   db2,                 5432,  false
                    localhost:80,              127.0.0.1,           80,    false
                    [::1]:80,                  0:0:0:0:0:0:0:1,     80,    true
                    db:10-20,                  db,                  9,     false
                    db:10-20,                  db,                  10,    true
                    db:10-20,                  db,                  20,    true
                    db:10-20,                  db,                  21,    false
                    db:*,                      db,                  65535, true
                    db:*,                      db,                  0,     false
                    *.Example.test:1,          a.example.TEST,      1,     true
                    *.example.test:1,          a.b.example.test.,   1,     true
                    *.example.test:1,          example.test,        1,     false
                    *.example.test:1,          .example.test,       1,     false
                    *.example.test:1,          notexample.test,     1,     false
                    *.example.test:1,          a.example.test.org,  1,     false
                    *.example.test:1,          ::1%.example.test,   1,     false
                    192.0.2.128/25:1,          192.0.2.127,         1,     false
                    192.0.2.128/25:1,          192.0.2.128,         1,     true
                    192.0.2.128/25:1,          192.0.2.255,         1,     true
                    192.0.2.128/25:1,          192.0.2.255,         2,     false
                    192.0.2.0/24:1,            ::ffff:192.0.2.1,    1,     true
                    192.0.2.0/24:1,            192.0.2.1.test,      1,     false
                    127.0.0.0/8:1,             localhost,           1,     false
                    0.0.0.0/0:1,               203.0.113.9,         1,     true
                    0.0.0.0/0:1,               0.0.0.0,             1,     false
                    0.0.0.0/0:1,               ::1,                 1,     false
                    [::/0]:1,                  ::ffff:192.0.2.1,    1,     false
                    [2001:db8::/32]:1,         2001:DB8:ffff::1,    1,     true
                    [2001:db8::]/32:1,         2001:db8::1,         1,     true
                    [2001:db8::/32]:1,         2001:db9::,          1,     false
                    [::ffff:192.0.2.0/120]:1,  192.0.2.7,           1,     true
                    """)
    void judgesATargetAsWritten(String pattern, String host, int port, boolean expected) {
        assertThat(TargetPattern.parse(pattern).matches(host, port)).isEqualTo(expected);
    }

    @Test
    void onlyABlockJudgesTheAddressOfAName() throws Exception {
        InetAddress address = InetAddress.getByAddress("db.test", new byte[] {127, 0, 0, 1});
        TargetPattern block = TargetPattern.parse("127.0.0.1/32:80");
        assertThat(block.isBlockFor(80)).isTrue();
        assertThat(block.isBlockFor(81)).isFalse();
        assertThat(block.blockContains(address, 80)).isTrue();
        assertThat(block.blockContains(address, 81)).isFalse();
        assertThat(block.host()).isEmpty();
        TargetPattern one = TargetPattern.parse("127.0.0.1:80");
        assertThat(one.isBlockFor(80)).isFalse();
        assertThat(one.blockContains(address, 80)).isFalse();
        assertThat(one.host()).contains("127.0.0.1");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    db               | is not HOST:PORT
                    :80              | is not HOST:PORT
                    ::1:80           | brackets
                    db:0             | is not a port
                    db:65536         | is not a port
                    db:20-10         | is not a port
                    db:1-            | is not a port
                    *:80             | is not a host name
                    *.:80            | is not a host name
                    a.*.test:80      | is not a host name
                    *.0.0.1:80       | is not a host name
                    db/8:80          | is not a block
                    10/8:80          | is not a block
                    010.0.0.0/8:80   | is not a block
                    10.0.0.0/:80     | is not a block
                    10.0.0.0/33:80   | from 0 to 32
                    [::/129]:80      | from 0 to 128
                    10.1.0.0/8:80    | bits set beyond
                    """)
    void aMistakeIsNamed(String pattern, String message) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> TargetPattern.parse(pattern))
                .withMessageContaining(message);
    }
}
