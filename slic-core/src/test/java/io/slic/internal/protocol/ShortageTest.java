package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.SECOND;
import static io.slic.internal.wire.TestWire.data;
import static io.slic.internal.wire.TestWire.draw;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.wire.TestWire;
import io.slic.internal.wire.TestWire.Raw;
import org.junit.jupiter.api.Test;

/** What a server does while other connections have filled the heap. */
class ShortageTest {
    private static final int HEAP = 64 << 20;
    private static final int WINDOW = 64 * 1024;
    private static final int FRAME = 16 * 1024;

    private final HeapAccount account = new HeapAccount(HEAP);

    private Rig server(boolean peerHasCredit) {
        return Rig.server(setup -> {
            setup.heap = account;
            setup.shedsLoad = true;
            setup.window = WINDOW;
            setup.frameSize = FRAME;
            if (peerHasCredit) {
                Rig.withCredit(setup, WINDOW, WINDOW);
            }
        });
    }

    private void othersHold(int sixteenths) {
        account.total.addAndGet((long) HEAP / 16 * sixteenths);
    }

    @Test
    void theAccountCountsTheMemoryBehindTheBytes() {
        Rig rig = server(false);
        rig.receive(data(0, FRAME));
        Stream stream = rig.engine.accept();
        rig.read(stream, FRAME - 1);
        rig.engine.heap().update();

        assertThat(stream.input().available()).isOne();
        assertThat(account.total).hasValueGreaterThan(FRAME);
        rig.engine.heap().close();
        assertThat(account.total).hasValue(0);
    }

    @Test
    void aStreamThatNobodyReadsWaitsForMemory() {
        Rig rig = server(true);
        othersHold(8);
        rig.receive(draw(0, 0));
        rig.pass(SECOND);
        assertThat(rig.sent()).map(Raw::type).doesNotContain(TestWire.WINDOW);

        othersHold(-8);
        rig.pass(Shortage.LOOK_INTERVAL);
        rig.expect("Window 0 " + WINDOW);
    }

    @Test
    void aStreamThatIsBeingReadAlwaysGetsCredit() {
        Rig rig = server(true);
        rig.receive(draw(0, 1));
        Stream stream = rig.engine.accept();
        othersHold(16);
        rig.receive(draw(0, 0));
        rig.read(stream, 1);
        stream.input().onApplicationWaits();

        for (int round = 0; round < 3; round++) {
            rig.expect("Window 0 " + HeapShare.TRICKLE);
            rig.receive(data(0, HeapShare.TRICKLE));
            rig.read(stream, HeapShare.TRICKLE);
        }
        assertThat(rig.cause()).isNull();
    }

    @Test
    void newStreamsAreRefusedOnlyWhereTheConnectionHoldsMuch() {
        Rig light = server(true);
        Rig heavy = server(true);
        heavy.receive(draw(0, FRAME));
        heavy.sent();
        othersHold(16);

        light.receive(draw(0, 10));
        heavy.receive(draw(4, 10));

        assertThat(light.engine.hasUnaccepted()).isTrue();
        heavy.expect("Refused 4");
        assertThat(heavy.cause()).isNull();
        assertThat(light.engine.admitsPeer()).isFalse();
    }

    @Test
    void aPlainPeerLosesTheCallsThatNoHandlerHasAndKeepsTheOthers() {
        Rig rig = server(false);
        rig.receive(data(0, FRAME), data(4, FRAME));
        Stream running = rig.engine.accept();
        rig.read(running, FRAME);
        running.input().onApplicationWaits();
        rig.sent();
        othersHold(16);

        rig.receive(data(4, FRAME), data(0, FRAME));

        assertThat(rig.sent()).map(Raw::toString).containsExactlyInAnyOrder("WritesClosed 4", "ReadsClosed 4");
        assertThat(running.input().available()).isEqualTo(FRAME);
        assertThat(rig.cause()).isNull();
    }

    @Test
    void aHandlerThatDoesNotReadLosesItsStreamOnlyAfterThoseThatWait() {
        Rig rig = server(false);
        rig.receive(data(0, FRAME), data(4, FRAME));
        Stream idle = rig.engine.accept();
        othersHold(16);

        rig.receive(data(0, FRAME));

        assertThat(rig.sent())
                .map(Raw::toString)
                .containsExactly("WritesClosed 4", "ReadsClosed 4", "WritesClosed 0", "ReadsClosed 0");
        assertThat(idle.input().failure().toString()).contains("short of memory");
    }

    @Test
    void aPlainPeerThatFloodsAOneWayStreamIsTurnedAway() {
        Rig rig = server(false);
        rig.receive(data(2, FRAME));
        othersHold(16);
        rig.receive(data(2, FRAME));

        assertThat(rig.cause().toString()).contains("short of memory");
    }
}
