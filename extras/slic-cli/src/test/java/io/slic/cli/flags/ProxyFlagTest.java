package io.slic.cli.flags;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.tcp.SlicClient;
import java.net.InetSocketAddress;
import java.net.URISyntaxException;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Text only: nothing here opens a socket or looks a name up. */
class ProxyFlagTest {
    private static final Map<String, String> ENVIRONMENT = Map.of("HTTPS_PROXY", "http://env.test:1");

    private final ProxyFlag flag = new ProxyFlag();
    private final Properties saved = System.getProperties();

    @BeforeEach
    void hideTheMachinesOwnProxies() {
        var clean = (Properties) saved.clone();
        clean.keySet().removeIf(name -> name.toString().matches("(?i).*prox.*"));
        System.setProperties(clean);
    }

    @AfterEach
    void restore() {
        System.setProperties(saved);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    ''                   | gw.example.test:4000 | true
                    ''                   | localhost:4000       | false
                    ''                   | 127.0.0.2:4000       | false
                    ''                   | [::1]:4000           | false
                    *                    | gw.example.test:4000 | false
                    'a.test, Example.test' | gw.example.test:4000 | false
                    .example.test        | example.test:4000    | false
                    *.example.test       | gw.example.test:4000 | false
                    ample.test           | gw.example.test:4000 | true
                    example.test:4000    | gw.example.test:4000 | false
                    example.test:443     | gw.example.test:4000 | true
                    192.0.2.0/24         | 192.0.2.7:4000       | false
                    192.0.2.5/24         | 192.0.2.7:4000       | false
                    192.0.2.5/30         | 192.0.2.8:4000       | true
                    192.0.2.7            | 192.0.2.70:4000      | true
                    2.7                  | 192.0.2.7:4000       | true
                    2001:db8::/32        | [2001:db8::1]:4000   | false
                    [2001:db8::1]:4000   | [2001:db8::1]:4000   | false
                    <local>,,            | gw.example.test:4000 | true
                    """)
    void noProxyAndLoopbackAreExceptions(String exceptions, String server, boolean proxied) {
        assertThat(proxy(server, Map.of("HTTPS_PROXY", "p.test:1", "NO_PROXY", exceptions)))
                .isEqualTo(proxied ? "p.test:1" : "direct");
    }

    @Test
    void theFlagComesBeforeThePropertiesAndTheyBeforeTheEnvironment() {
        assertThat(proxy("gw.test:1", Map.of())).isEqualTo("direct");
        assertThat(proxy("gw.test:1", Map.of("ALL_PROXY", "a", "HTTPS_PROXY", "")))
                .isEqualTo("a");
        assertThat(proxy("gw.test:1", Map.of("ALL_PROXY", "a", "https_proxy", "b")))
                .isEqualTo("b");

        System.setProperty("socksProxyHost", "socks.test");
        assertThat(proxy("gw.test:1", ENVIRONMENT)).isEqualTo("socks5://socks.test:1080");
        System.clearProperty("socksProxyHost");
        System.setProperty("https.proxyHost", "web.test");
        System.setProperty("https.proxyPort", "3128");
        System.setProperty("https.proxyUser", "me");
        System.setProperty("https.proxyPassword", "p@ss w+rd");
        System.setProperty("http.nonProxyHosts", "*.inside.test");
        assertThat(proxy("my_gw.test:1", ENVIRONMENT)).isEqualTo("http://me:p%40ss%20w%2Brd@web.test:3128");
        assertThat(proxy("gw.inside.test:1", ENVIRONMENT)).isEqualTo("direct");

        flag.url = "socks5://flag.test";
        assertThat(proxy("localhost:1", Map.of("NO_PROXY", "*"))).isEqualTo("socks5://flag.test");
        flag.url = "none";
        assertThat(proxy("gw.test:1", ENVIRONMENT)).isEqualTo("direct");
    }

    @ParameterizedTest
    @CsvSource(delimiter = ' ', textBlock = """
                    http://CORP\\me:a^b|{c}[d]@p.test:1/ CORP\\me:a^b|{c}[d]
                    me:100%@p.test:1 me:100%
                    socks5://me:$1#/?@x@p.test:1 me:$1#/?@x
                    'http://me:%41+ é:@p.test:1' 'me:A+ é:'
                    """)
    void aLoginNeedNotBePercentEncoded(String url, String login) throws URISyntaxException {
        assertThat(ProxyFlag.uri(url).getUserInfo()).isEqualTo(login);
        assertThat(ProxyFlag.uri(url).getHost()).isEqualTo("p.test");
    }

    @ParameterizedTest
    @CsvSource({"http://me:secret@p test:1", "https://me:secret@p.test:1", "http://me:secret@p.test:port"})
    void aMistakeDoesNotShowThePassword(String url) {
        flag.url = url;
        assertThatThrownBy(() -> flag.addServer(SlicClient.builder(), Addresses.parse("gw.test:1")))
                .hasMessageStartingWith("--proxy")
                .hasMessageNotContaining("sec");
    }

    private String proxy(String server, Map<String, String> environment) {
        return flag.choose((InetSocketAddress) Addresses.parse(server), environment)
                .map(ProxyFlag.Choice::url)
                .orElse("direct");
    }
}
