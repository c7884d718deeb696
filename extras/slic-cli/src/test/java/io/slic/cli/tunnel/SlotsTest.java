package io.slic.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slic.cli.tunnel.Slots.Slot;
import io.slic.internal.support.Deadline;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SlotsTest {
    private static final Duration GRACE = Duration.ofSeconds(30);

    private record Stuck(Slot slot, Duration stuckFor) implements Slots.Holder {
        @Override
        public void evict() {
            slot.close();
        }
    }

    @Test
    void aPortThatIsAloneMayHaveEverySlot() throws InterruptedException {
        assertThat(fill(slots(16, "a"), "a")).hasSize(16);
    }

    @Test
    void theFiguresInTheManualHold() throws InterruptedException {
        Slots slots = slots(1024, "a", "b");
        assertThat(fill(slots, "a")).hasSize(1003);
        assertThat(fill(slots, "b")).hasSize(17);
    }

    @ParameterizedTest
    @CsvSource({"2, 2", "3, 2", "16, 10", "16, 16", "1024, 100"})
    void everyPortGetsASlotHoweverGreedyTheOthersAre(int capacity, int ports) throws InterruptedException {
        Slots slots = slots(capacity);
        for (int port = 0; port < ports; port++) {
            slots.addStanding(port);
        }
        int total = 0;
        for (int port = 0; port < ports; port++) {
            List<Slot> taken = fill(slots, port);
            assertThat(taken).as("port %d", port).isNotEmpty();
            total += taken.size();
        }
        assertThat(total).isLessThanOrEqualTo(capacity);
    }

    @Test
    void oneTargetLeavesSlotsForItsClientAndOneClientForTheOthers() throws InterruptedException {
        Slots slots = slots(100);
        fill(slots, "client", "hung");
        assertThat(fill(slots, "client", "healthy")).hasSizeGreaterThan(10);
        for (int target = 0; target < 100; target++) {
            fill(slots, "client", target);
        }
        assertThat(fill(slots, "other client", "new")).hasSizeGreaterThan(10);
    }

    @Test
    void aFreedSlotGoesToWhoeverHoldsLeastAndThenInOrder() throws Exception {
        Slots slots = slots(2, "a");
        List<Slot> taken = fill(slots, "a");
        var first = waitFor(slots, "a");
        var second = waitFor(slots, "a");
        var light = waitFor(slots, "b");
        taken.getFirst().close();
        taken.getFirst().close();
        light.get().close();
        Slot next = first.get();
        assertThat(second).isNotDone();
        next.close();
        assertThat(second.get()).isNotNull();
    }

    @Test
    void growingServesThoseWhoWaitAndAnInterruptLosesNoSlot() throws Exception {
        Slots slots = slots(0, "a");
        waitFor(slots, "a").cancel(true);
        var patient = waitFor(slots, "a");
        slots.resize(1);
        patient.get().close();
        assertThat(fill(slots, "a")).hasSize(1);
    }

    @Test
    void onlyAHolderThatIsStuckBeyondTheGraceAndHoldsNoLessIsEvicted() throws InterruptedException {
        Slots slots = slots(16, "big", "small");
        List<Slot> big = fill(slots, "big");
        List<Slot> small = fill(slots, "small");
        small.forEach(slot -> slot.heldBy(new Stuck(slot, GRACE.multipliedBy(9))));
        big.forEach(slot -> slot.heldBy(new Stuck(slot, GRACE.minusSeconds(1))));
        assertThat(fill(slots, "big")).isEmpty();

        small.forEach(slot -> slot.heldBy(new Stuck(slot, Duration.ZERO)));
        big.subList(0, 3).forEach(slot -> slot.heldBy(new Stuck(slot, GRACE.plusSeconds(1))));
        assertThat(fill(slots, "small")).hasSizeBetween(2, 3);
    }

    private static Slots slots(int capacity, String... standing) {
        var slots = new Slots(capacity, GRACE);
        List.of(standing).forEach(slots::addStanding);
        return slots;
    }

    private static List<Slot> fill(Slots slots, Object... parties) throws InterruptedException {
        var taken = new ArrayList<Slot>();
        while (true) {
            Optional<Slot> slot = slots.take(List.of(parties), Deadline.after(Duration.ZERO));
            if (slot.isEmpty()) {
                return taken;
            }
            taken.add(slot.get());
        }
    }

    private static FutureTask<Slot> waitFor(Slots slots, String party) {
        var task = new FutureTask<>(
                () -> slots.take(List.of(party), Deadline.never()).orElseThrow());
        Thread thread = Thread.ofPlatform().daemon().start(task);
        await().pollInterval(Duration.ofMillis(2)).until(() -> thread.getState() == Thread.State.TIMED_WAITING);
        return task;
    }
}
