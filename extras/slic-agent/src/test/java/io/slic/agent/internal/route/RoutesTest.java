package io.slic.agent.internal.route;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.tcp.internal.forward.TargetPattern;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the gateway is asked for. Nothing here looks a name up or connects. */
class RoutesTest {
    private final Routes routes = new Routes(
            Stream.of("*.corp.test:1", "10.0.0.0/8:2", "LocalHost:3", "[::1]:4")
                    .map(TargetPattern::parse)
                    .toList(),
            (address, name) -> {});

    @ParameterizedTest
    @CsvSource({
        "DB.Corp.Test., 192.0.2.1, 1, db.corp.test",
        "db.corp.test, 192.0.2.1, 2, ",
        "corp.test, 192.0.2.1, 1, ",
        "any.test, 10.1.2.3, 2, 10.1.2.3",
        "any.test, 11.1.2.3, 2, ",
        "any.test, 127.0.0.1, 3, LocalHost",
        "any.test, 127.0.0.1, 4, ::1",
    })
    void asksForTheHostAsTheRouteHasIt(String name, String address, int port, String target) throws Exception {
        var named =
                InetAddress.getByAddress(name, InetAddress.getByName(address).getAddress());
        assertThat(hostAskedFor(named, port)).isEqualTo(target);
    }

    @Test
    void anAddressStandsForTheNameThatLedToIt() throws Exception {
        InetAddress address = InetAddress.getByName("192.0.2.1");
        assertThat(hostAskedFor(address, 1)).isNull();
        routes.remember("db.corp.test", address);
        assertThat(hostAskedFor(address, 1)).isEqualTo("db.corp.test");
        assertThat(hostAskedFor(address, 2)).isNull();
    }

    @Test
    void forgetsTheOldestAddressWhenFull() throws Exception {
        for (int number = 0; number <= AddressBook.CAPACITY; number++) {
            routes.remember("db.corp.test", numbered(number));
        }
        assertThat(hostAskedFor(numbered(0), 1)).isNull();
        assertThat(hostAskedFor(numbered(1), 1)).isEqualTo("db.corp.test");
    }

    @Test
    void everyMadeUpAddressIsLoopbackAndStaysItsNames() throws Exception {
        for (int number = 0; number < AddressBook.CAPACITY; number++) {
            assertThat(routes.makeUp(number + ".corp.test").getHostAddress()).startsWith("240.213.");
        }
        assertThat(routes.madeUpFor(routes.makeUp("0.Corp.test."))).contains("0.corp.test");
        assertThatThrownBy(() -> routes.makeUp("more.corp.test"))
                .isInstanceOf(UnknownHostException.class)
                .hasMessageContaining("limit");
    }

    private String hostAskedFor(InetAddress address, int port) {
        return routes.targetOf(new InetSocketAddress(address, port))
                .map(InetSocketAddress::getHostString)
                .orElse(null);
    }

    private static InetAddress numbered(int number) throws UnknownHostException {
        return InetAddress.getByAddress(
                ByteBuffer.allocate(4).putInt(0x7F100000 + number).array());
    }
}
