package io.slic.cli.keys;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.cli.Outcome;
import io.slic.cli.Program;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.SlicTls;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
@DisabledOnOs(OS.WINDOWS)
class ReloadTest {
    @TempDir
    Path keys;

    @Test
    void aHangUpReportsOnTheFilesAndEndsNothing() throws Exception {
        assertThat(Outcome.of("keygen", keys.toString(), "--host", "127.0.0.1").status())
                .isZero();
        SlicTls tls = SlicTls.builder().authorities(keys.resolve("ca.pem")).build();
        try (var server = Program.start(keys, "echo --listen 127.0.0.1:0 --cert server.pem --key server.key")) {
            var address = InetSocketAddress.createUnresolved("127.0.0.1", server.nextPort());
            try (var open = SlicTcp.connect(address, tls)) {
                server.hangUp();
                server.awaitLog("reloaded the TLS files");
                Files.writeString(keys.resolve("server.key"), "");
                server.hangUp();
                server.awaitLog("the last good TLS files stay in use: server.key is empty");
                assertThat(open.ping()).isPositive();
            }
            try (var fresh = SlicTcp.connect(address, tls)) {
                assertThat(fresh.ping()).isPositive();
            }
        }
    }
}
