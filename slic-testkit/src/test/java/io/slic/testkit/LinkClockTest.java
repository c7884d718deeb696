package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class LinkClockTest {
    private static final long MS = 1_000_000;

    /** 100 Mbit/s is 80 ns a byte and 12,500 bytes a millisecond. */
    private final LinkClock link = new LinkClock(Duration.ofMillis(50), 100_000_000, 125_000);

    @Test
    void aSmallWriteArrivesWholeAfterTheDelay() {
        link.send(100, 7 * MS);
        assertThat(link.arrived(57 * MS + 7_999)).isZero();
        assertThat(link.nextArrivalTime(0)).isEqualTo(57 * MS + 8_000);
        assertThat(link.arrived(57 * MS + 8_000)).isEqualTo(100);
    }

    @Test
    void aLargeWriteArrivesPacketByPacket() {
        link.send(125_000, 0);
        assertThat(link.arrived(51 * MS)).isEqualTo(8 * 1460);
        assertThat(link.nextArrivalTime(8 * 1460)).isEqualTo(50 * MS + 9 * 1460 * 80);
        assertThat(link.arrived(60 * MS)).isEqualTo(125_000);
    }

    @Test
    void bytesQueueBehindEarlierOnes() {
        link.send(125_000, 0);
        link.send(12_500, MS);
        assertThat(link.arrived(61 * MS - 1)).isLessThan(137_500);
        assertThat(link.arrived(61 * MS)).isEqualTo(137_500);
        assertThat(link.endTime(2 * MS)).isEqualTo(61 * MS);
    }

    @Test
    void anIdleLinkSavesUpNoBandwidth() {
        link.send(100, 0);
        link.send(125_000, 1000 * MS);
        assertThat(link.arrived(1050 * MS)).isEqualTo(100);
        assertThat(link.arrived(1060 * MS)).isEqualTo(125_100);
    }

    @Test
    void aFullQueueHasRoomOnceItHasDrained() {
        link.send(125_000, 0);
        assertThat(link.roomTime(25_000)).isEqualTo(2 * MS);
    }

    @Test
    void aVerySlowLinkTrickles() {
        var slow = new LinkClock(Duration.ZERO, 800, 1000);
        slow.send(1000, 0);
        assertThat(slow.arrived(30 * MS)).isEqualTo(3);
    }
}
