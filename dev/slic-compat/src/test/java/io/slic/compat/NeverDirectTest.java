package io.slic.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.socket.SlicSocketFactory;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Software that has the factory's name fails when the factory does, although its server is within direct reach. */
@Tag("servers")
class NeverDirectTest {
    @AfterEach
    void clearProperty() {
        System.clearProperty("slic.socket");
    }

    @ParameterizedTest
    @CsvSource({
        "postgres, socketFactory,",
        "mariaDb, socketFactory,",
        "ldap, java.naming.ldap.factory.socket,",
        "mail, mail.smtp.socketFactory.class,",
        "mail, mail.smtp.socketFactory.class, mail.smtp.ssl.enable=true"
    })
    void withNoPropertyAndWithTheGatewayDown(String client, String name, String further) throws Exception {
        List<String> settings = new ArrayList<>(List.of(name + "=" + SlicSocketFactory.class.getName()));
        if (further != null) {
            settings.add(further);
        }
        try (var decoy = new Meter(Loopback.freePort())) {
            var clients = new Clients("127.0.0.1", decoy.port(), settings.toArray(String[]::new));
            var use = Clients.class.getDeclaredMethod(client);
            assertThatThrownBy(() -> use.invoke(clients)).hasStackTraceContaining("-Dslic.socket=");
            System.setProperty("slic.socket", "127.0.0.1:" + Loopback.freePort() + ",plaintext");
            assertThatThrownBy(() -> use.invoke(clients)).hasStackTraceContaining("Connection refused");
            assertThat(decoy.connections).hasValue(0);
        }
    }
}
