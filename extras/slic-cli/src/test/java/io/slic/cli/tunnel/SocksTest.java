package io.slic.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.cli.Backend;
import io.slic.cli.Printed;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The bytes of SOCKS5, all sent at once as an eager client does, against a server that allows blocks. */
class SocksTest {
    private static final HexFormat HEX = HexFormat.of();
    private static final String LOCALHOST = "03096c6f63616c686f7374";
    private static final String NO_ADDRESS = "0001000000000000";

    @RegisterExtension
    final Printed printed = new Printed();

    @AutoClose
    private final Backend backend = new Backend();

    @AutoClose
    private final Backend fenced = new Backend();

    private final int dead = Backend.freePort();

    SocksTest() throws IOException {}

    @ParameterizedTest
    @CsvSource({"017f000001", LOCALHOST, "0400000000000000000000ffff7f000001"})
    void eachKindOfAddressIsReached(String address) throws Exception {
        try (Rig rig = rig()) {
            Socket client = send(rig, "05020200 050100" + address + "BACKEND 2a");
            client.shutdownOutput();
            try (Socket served = backend.accept()) {
                assertThat(served.getInputStream().readAllBytes()).containsExactly(0x2a);
                served.getOutputStream().write(0x21);
            }
            assertThat(HEX.formatHex(client.getInputStream().readAllBytes())).isEqualTo("05000500" + NO_ADDRESS + "21");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "050100 050100" + LOCALHOST + "FENCED 2a, 05000502" + NO_ADDRESS + ", has no address in --allow",
        "050100 050100 017f000002 BACKEND, 05000502" + NO_ADDRESS + ", has no address in --allow",
        "050100 050100 017f000001 0000, 05000502" + NO_ADDRESS + ", is not in --allow",
        "050100 050100 017f000001 DEAD, 05000505" + NO_ADDRESS + ", refused",
        "050100 050100 03021b5b BACKEND, 05000504" + NO_ADDRESS + ", a host has",
        "050100 050200 017f000001 BACKEND, 05000507" + NO_ADDRESS + ", other than CONNECT",
        "050100 050100 09, 05000508" + NO_ADDRESS + ", kind of address",
        "050102, 05ff, insists on authentication",
        "0401 BACKEND 7f000001 00, 05ff, does not speak SOCKS5"
    })
    void aRefusalIsAWholeReplyAndIsLogged(String request, String reply, String logged) throws Exception {
        try (Rig rig = rig()) {
            assertThat(HEX.formatHex(send(rig, request).getInputStream().readAllBytes()))
                    .isEqualTo(reply);
            assertThat(printed.err()).contains(logged);
        }
    }

    private Rig rig() throws IOException {
        var limits = new Limits(8, 100, Duration.ZERO, Duration.ofDays(1));
        return new Rig(
                printed,
                8,
                limits,
                "127.0.0.1/32:" + backend.port(),
                "127.0.0.1:" + dead,
                "127.0.1.0/24:" + fenced.port());
    }

    private Socket send(Rig rig, String hex) throws Exception {
        int port = rig.start(List.of(), List.of(), List.of(Places.bind("0"))).getFirst();
        Socket client = rig.own(Backend.dial(port));
        client.getOutputStream()
                .write(HEX.parseHex(hex.replace("BACKEND", HEX.toHexDigits((short) backend.port()))
                        .replace("FENCED", HEX.toHexDigits((short) fenced.port()))
                        .replace("DEAD", HEX.toHexDigits((short) dead))
                        .replace(" ", "")));
        return client;
    }
}
