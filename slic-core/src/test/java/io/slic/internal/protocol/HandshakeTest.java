package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.SECOND;
import static io.slic.internal.wire.TestWire.ACK;
import static io.slic.internal.wire.TestWire.INITIALIZE;
import static io.slic.internal.wire.TestWire.VERSION;
import static io.slic.internal.wire.TestWire.numbers;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.protocol.Ending.Kind;
import io.slic.internal.wire.TestWire;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HandshakeTest {
    @Test
    void statesItsLimitsAndLeavesOutWhatIsAbsent() {
        Rig rig = new Rig(true, setup -> setup.idleMillis = 30_000);
        assertThat(rig.engine.isEstablished()).isFalse();
        assertThat(rig.sent().getFirst().parameters())
                .isEqualTo(Map.of(0L, 4L, 1L, 4L, 2L, 30_000L, 3L, 4096L, 4L, 2048L, TestWire.EXTENSION_KEY, 63L));

        Rig bare = new Rig(true, setup -> {
            setup.streams = 0;
            setup.extensions = 0;
        });
        assertThat(bare.sent().getFirst().parameters()).isEqualTo(Map.of(3L, 4096L, 4L, 2048L));
    }

    @Test
    void aSideWithNoHalfCloseDoesNotOfferToKeepStreams() {
        Rig rig = new Rig(true, setup -> setup.halfClose = false);
        assertThat(rig.sent().getFirst().parameters()).containsEntry(TestWire.EXTENSION_KEY, 62L);
    }

    @Test
    void aServerOffersItsVersionOnce() {
        Rig rig = new Rig(false, setup -> {});
        rig.receive(numbers(INITIALIZE, 7, 0));
        rig.expect("Version 1 1");
        rig.receive(numbers(INITIALIZE, 8));
        assertThat(rig.cause().kind()).isEqualTo(Kind.UNSUPPORTED_VERSION);
        assertThat(rig.cause().message()).contains("version 8");
    }

    @Test
    void aClientGivesUpOnOtherVersions() {
        Rig rig = new Rig(true, setup -> {});
        rig.receive(numbers(VERSION, 9, 2, 3, 4, 5, 6, 7, 8, 9, 10));
        assertThat(rig.cause().kind()).isEqualTo(Kind.UNSUPPORTED_VERSION);
        assertThat(rig.cause().message()).endsWith("[2, 3, 4, 5, 6, 7, 8, 9]");
    }

    @Test
    void aVersionFrameMayNotListWhatWasOffered() {
        Rig rig = new Rig(true, setup -> {});
        rig.receive(numbers(VERSION, 2, 2, 1));
        assertThat(rig.cause().kind()).isEqualTo(Kind.PROTOCOL_ERROR);
    }

    @Test
    void aClientExpectsAnAnswerRatherThanItsOwnFrame() {
        Rig rig = new Rig(true, setup -> {});
        rig.receive(new byte[] {INITIALIZE});
        assertThat(rig.cause().message()).contains("expected InitializeAck, not Initialize");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aTrickleDoesNotExtendTheTimeout(boolean client) {
        Rig rig = new Rig(client, setup -> {});
        rig.pass(5 * SECOND - 1);
        rig.receive(new byte[] {(byte) (client ? ACK : INITIALIZE)});
        assertThat(rig.cause()).isNull();
        rig.pass(1);
        assertThat(rig.cause().kind()).isEqualTo(Kind.TIMED_OUT);
        assertThat(rig.cause().message()).contains("5000 ms");
        assertThat(rig.cause().message().contains("HTTP")).isEqualTo(client);
    }

    @Test
    void aPeerThatHangsUpMayWantTls() {
        Rig rig = new Rig(true, setup -> {});
        rig.engine.closing().onInputEnded();
        assertThat(rig.cause().message()).contains("during the Slic handshake", "TLS");
    }

    @ParameterizedTest
    @CsvSource({"0, 0, 0", "0, 7, 7", "7, 0, 7", "5, 7, 5", "7, 5, 5"})
    void bothSidesUseTheSmallerIdleTimeout(int ours, int theirs, int agreed) {
        Rig rig = Rig.server(setup -> {
            setup.idleMillis = ours;
            setup.peerIdleMillis = theirs;
        });
        assertThat(rig.engine.streams().sending().handshake().idleTimeoutMillis())
                .isEqualTo(agreed);
    }
}
