package io.slic.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.cli.tunnel.AllowList.Permit;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Text only: nothing here opens a socket or looks a name up. */
class AllowListTest {
    private static final AllowList ALLOWED = new AllowList(
            Stream.of("Db.test:10-20", "*.web.test:443", "192.0.2.0/24:22", "unix:/run/db.sock", "unix:30")
                    .map(new AllowList.Converter()::convert)
                    .toList(),
            Stream.of("80", "127.0.0.1:81", "82", "[::1]:82", "/run/web.sock")
                    .map(Places::bind)
                    .toList());

    @ParameterizedTest
    @CsvSource(textBlock = """
                    DB.TEST.:15,           Db.test:15
                    db.test:21,
                    a.web.test:443,        a.web.test:443
                    web.test:443,
                    /run/db.sock,          unix:/run/db.sock
                    /run/../run/db.sock,
                    /run/web.sock,
                    unix:30,               unix:30
                    127.0.0.1:80,
                    """)
    void aTargetIsDialledInTheOperatorsSpelling(String asked, String dialled) {
        assertThat(ALLOWED.toConnect(Places.target(asked))
                        .map(permit -> permit.place().toString()))
                .isEqualTo(Optional.ofNullable(dialled));
    }

    @Test
    void aBlockLeavesTheVerdictToEachAddress() throws UnknownHostException {
        Permit permit = ALLOWED.toConnect(Places.target("any.test:22")).orElseThrow();
        assertThat(permit.addresses())
                .accepts(InetAddress.getByAddress(new byte[] {(byte) 192, 0, 2, 1}))
                .rejects(InetAddress.getLoopbackAddress());
        assertThat(ALLOWED.toConnect(new Place.Port("", 22))).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
                    80,                  80
                    127.0.0.1:80,        127.0.0.1:80
                    *:80,
                    81,                  127.0.0.1:81
                    82,                  127.0.0.1:82
                    [0:0::1]:82,         [::1]:82
                    /run/web.sock,       /run/web.sock
                    /run/db.sock,
                    """)
    void aListenerGetsNoMoreThanBothEndsName(String asked, String bound) {
        assertThat(ALLOWED.toListen(Places.bind(asked).toListen()))
                .isEqualTo(Optional.ofNullable(bound).map(Places::bind));
    }
}
