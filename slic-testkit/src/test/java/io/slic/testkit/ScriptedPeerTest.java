package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ScriptedPeerTest {
    private final DuplexPair pair = DuplexPair.inMemory();
    private final ScriptedPeer client = ScriptedPeer.client(pair.client());
    private final ScriptedPeer server = ScriptedPeer.server(pair.server());

    @AfterEach
    void close() throws IOException {
        pair.close();
    }

    @Test
    void aHandshakeExchangesParameters() throws IOException {
        Parameters seenByServer = client.handshake(Parameters.extended(), () -> {
            server.handshake(Parameters.plain());
            return server.otherParameters();
        });
        assertThat(seenByServer).isEqualTo(Parameters.extended());
        assertThat(client.otherParameters()).isEqualTo(Parameters.plain());
    }

    @Test
    void aWrongFrameFailsWithTheConversation() throws IOException {
        client.send(Frame.stream(0, "hi"));
        server.send(Frame.writesClosed(0, 7));
        assertThatThrownBy(() -> client.expect(Frame.writesClosed(0)))
                .isInstanceOf(AssertionError.class)
                .hasMessage("""
                        expected StreamWritesClosed #0 but got StreamWritesClosed #0 code=7
                        > Stream #0 "hi"
                        < StreamWritesClosed #0 code=7""");
    }

    @Test
    void everyExpectationCanFail() throws IOException {
        server.send(Frame.close(0), Frame.close(1), Frame.close(2), Frame.streamLast(4, "x"));
        assertThatThrownBy(client::expectEnd).hasMessageContaining("but got Close code=0");
        assertThatThrownBy(() -> client.expectSilence(Duration.ofSeconds(9)))
                .hasMessageContaining("but got Close code=1");
        assertThatThrownBy(() -> client.expect(Frame.Type.PONG)).hasMessageContaining("but got Close code=2");
        assertThatThrownBy(() -> client.expectFinished(0)).hasMessageContaining("but got StreamLast #4");
        client.timeout(Duration.ofMillis(10));
        assertThatThrownBy(client::expectEnd).hasMessageContaining("but got nothing in 10 ms");
        client.timeout(Duration.ofSeconds(10));
        server.sendRaw(new byte[] {7, 40, 0});
        server.shutdownOutput();
        assertThatThrownBy(client::next).hasMessageContaining("but got the end").hasMessageContaining("(end) inside");
    }

    @Test
    void aWaitThatRanOutLosesNoFrame() throws IOException {
        client.expectSilence(Duration.ofMillis(10));
        server.send(Frame.stream(1, "a"), Frame.streamLast(1, "b"));
        server.close();
        assertThat(client.expectFinished(1)).asString().isEqualTo("ab");
        client.expectEnd();
    }

    @Test
    void pingsAreAnsweredUnlessExpectedOrIgnored() throws IOException {
        server.send(Frame.ping(1), Frame.ping(2), Frame.close(0), Frame.ping(3), Frame.close(1));
        client.expect(Frame.ping(1), Frame.close(0));
        client.ignore(Frame.Type.PING).expect(Frame.close(1));
        client.shutdownOutput();
        server.expect(Frame.pong(2));
        server.expectEnd();
    }

    @Test
    void theTranscriptIsBoundedAndSurvivesGarbage() throws IOException {
        for (int i = 0; i < 300; i++) {
            client.send(Frame.ping(i));
        }
        client.sendRaw(new byte[] {'G', 'E', 'T'});
        assertThat(client.transcript())
                .startsWith("(101 earlier lines)\n> Ping 101\n")
                .endsWith("> (unknown frame type 71) \"GET\"");
    }
}
