package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.SECOND;
import static io.slic.internal.wire.Frame.NO_CODE;
import static io.slic.internal.wire.TestWire.READS_CLOSED;
import static io.slic.internal.wire.TestWire.numbers;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** The peer allows four calls, and never sends StreamReadsClosed unless a test says so. */
class CancellationsTest {
    @Test
    void abortFreesAPlainPeersSlotAtOnce() {
        Rig rig = Rig.client();
        sentCall(rig).abort(NO_CODE);
        rig.expect("ReadsClosed 0", "WritesClosed 0");
        assertThat(rig.engine.freeSlots(false)).isEqualTo(4);
        assertThat(rig.engine.takeLoss()).isNull();
    }

    @Test
    void abortLeavesAnExtendedPeerItsRequestUntilTheSlotIsNeeded() {
        Rig rig = Rig.client(Rig::extended);
        sentCall(rig).abort(NO_CODE);
        rig.expect("ReadsClosed 0");
        for (int i = 0; i < 3; i++) {
            rig.engine.open(false);
        }
        rig.expect("WritesClosed 0");
        assertThat(rig.engine.freeSlots(false)).isOne();
    }

    @Test
    void closedCallsAreWithdrawnAndReportedWhenNoSlotHasComeFreeForTheCloseTimeout() {
        Rig rig = Rig.client();
        for (int i = 0; i < 4; i++) {
            sentCall(rig).close();
        }
        rig.pass(9 * SECOND);
        rig.receive(numbers(READS_CLOSED, 0));
        rig.engine.open(false);
        rig.sent();
        rig.pass(10 * SECOND - 1);
        rig.expect();
        rig.pass(2 * SECOND);
        rig.expect("WritesClosed 4", "WritesClosed 8", "WritesClosed 12");
        assertThat(rig.engine.takeLoss().message())
                .isEqualTo("delivery of a stream is unconfirmed: the peer freed no stream slot for 10000 ms");
    }

    @Test
    void closedCallsAreLeftToASlowPeerThatHasSlotsOrExtensions() {
        Rig roomy = Rig.client();
        sentCall(roomy).close();
        roomy.pass(60 * SECOND);
        roomy.expect("ReadsClosed 0");

        Rig extended = Rig.client(Rig::extended);
        for (int i = 0; i < 4; i++) {
            sentCall(extended).close();
        }
        extended.pass(60 * SECOND);
        extended.expect("ReadsClosed 12");
    }

    private static Stream sentCall(Rig rig) {
        Stream call = rig.open(false, 1);
        call.output().finish();
        rig.sent();
        return call;
    }
}
