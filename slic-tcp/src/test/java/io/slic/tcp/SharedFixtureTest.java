package io.slic.tcp;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.testkit.SlicExtension;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The fields are made before the extension starts to watch, and closed after it has judged. */
@ExtendWith(SlicExtension.class)
class SharedFixtureTest {
    @AutoClose
    private final SlicServer server =
            SlicServer.builder().start(stream -> stream.input().transferTo(stream.output()));

    @AutoClose
    private final SlicClient client =
            SlicClient.builder().addAddress(server.address()).build();

    SharedFixtureTest() throws IOException {}

    @Test
    void anOlderClientThatConnectsDuringTheTestIsNoLeak() throws IOException {
        assertThat(server.connections()).isEmpty();
        assertThat(client.call(new byte[] {7}, Duration.ofSeconds(30), 1)).containsExactly(7);
    }
}
