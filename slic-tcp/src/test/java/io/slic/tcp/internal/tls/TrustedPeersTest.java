package io.slic.tcp.internal.tls;

import static io.slic.tcp.Fixtures.ECHO;
import static io.slic.tcp.Fixtures.call;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.SlicConnection;
import io.slic.tcp.Fixtures;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class TrustedPeersTest {
    private final HeldCertificate authority = KeyFolder.authority("first", 10);
    private final HeldCertificate other = KeyFolder.authority("second", 10);

    @TempDir
    Path temp;

    @Test
    void aReloadEndsOnlyThePeersThatItNoLongerTrusts() throws IOException {
        KeyFolder servers =
                keys("server", KeyFolder.issue("server", 5, authority)).trust(authority, other);
        SlicTls tls = servers.tls();
        try (SlicServer server = SlicServer.builder().tls(tls).start(ECHO);
                SlicConnection kept = connect(server, keys("kept", KeyFolder.issue("kept", 5, authority)));
                SlicConnection removed = connect(server, keys("removed", KeyFolder.issue("removed", 5, other)))) {
            servers.trust(authority);
            tls.reload();

            removed.whenEnded().join();
            assertThat(removed.isOpen()).isFalse();
            assertThat(call(kept, "still")).isEqualTo("still");
        }
    }

    @Test
    void anExpiryEndsAConnection() throws IOException {
        KeyFolder servers = keys("server", KeyFolder.issue("server", 5, authority));
        try (SlicServer server = SlicServer.builder().tls(servers.tls()).start(ECHO)) {
            connect(server, servers).close();
            long now = System.currentTimeMillis();
            var brief = KeyFolder.named("brief", 1)
                    .validityInterval(now - 60_000, now + 4_000)
                    .signedBy(authority)
                    .build();
            try (SlicConnection connection = connect(server, keys("brief", brief))) {
                connection.whenEnded().join();

                assertThat(Instant.now())
                        .isAfter(brief.certificate().getNotAfter().toInstant());
            }
        }
    }

    private KeyFolder keys(String name, HeldCertificate identity) throws IOException {
        return new KeyFolder(temp.resolve(name)).hold(identity).trust(authority);
    }

    private static SlicConnection connect(SlicServer server, KeyFolder keys) throws IOException {
        SlicConnection connection = SlicTcp.connect(Fixtures.byName(server.address()), keys.tls());
        connection.ping();
        return connection;
    }
}
