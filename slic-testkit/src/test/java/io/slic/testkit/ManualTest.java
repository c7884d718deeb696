package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.ConnectionEndedException;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The examples of docs/testing.md. */
@ExtendWith(SlicExtension.class)
class ManualTest {
    @Test
    void aByteArrives(SlicPair pair) throws IOException {
        try (SlicStream sent = pair.client().openUnidirectionalStream()) {
            sent.output().write(42);
        }
        try (SlicStream received = pair.server().acceptStream()) {
            assertThat(received.input().readAllBytes()).containsExactly(42);
        }
    }

    @Test
    void aSlowLink() throws IOException {
        var link = DuplexPair.shaped(Duration.ofMillis(40), 100_000_000);
        try (var pair = SlicPair.over(link)) {
            assertThat(pair.client().ping()).isGreaterThanOrEqualTo(Duration.ofMillis(40));
        }
    }

    @Test
    void aCutLink() throws IOException {
        var link = DuplexPair.inMemory();
        var faulty = FaultyConnection.of(link.client());
        try (var pair = SlicPair.over(DuplexPair.of(faulty, link.server()))) {
            faulty.cutInputAt(faulty.bytesRead() + 3); // inside the Pong
            assertThatThrownBy(pair.client()::ping).isInstanceOf(ConnectionEndedException.class);
        }
    }

    @Test
    void aScriptedServer() throws IOException {
        try (var link = DuplexPair.inMemory()) {
            var server = ScriptedPeer.server(link.server());
            SlicConnection client = server.handshake(
                    Parameters.plain(), () -> SlicConnection.client(link.client(), SlicOptions.defaults()));

            SlicStream stream = client.openStream();
            stream.output().write('?');
            server.expect(Frame.stream(0, "?"));
            server.send(Frame.writesClosed(0));
            assertThatThrownBy(stream.input()::read).hasMessage("the peer aborted the stream");
        }
    }
}
