package io.slic.tcp.internal.dial;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.slic.internal.spi.Step;
import java.net.URI;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpConnectTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Negotiate, NTLM | wants a login by Negotiate or NTLM,
            Digest realm="a, Basic b", qop=auth | wants a login by Digest,
            NTLM, basic realm="a" | refused the user name and password
            """)
    void aRefusedLoginNamesWhatTheProxyWants(String challenges, String expected) {
        byte[] answer = ("HTTP/1.1 407 No\r\nproxy-authenticate: " + challenges + "\r\n\r\n").getBytes(US_ASCII);

        assertThatIOException()
                .isThrownBy(() -> {
                    Step step = HttpConnect.begin(ProxyServer.parse(URI.create("http://ada:right@proxy")), "server", 1);
                    for (byte each : answer) {
                        step = step.sequel().after(new byte[] {each});
                    }
                })
                .withMessageContaining(expected);
    }
}
