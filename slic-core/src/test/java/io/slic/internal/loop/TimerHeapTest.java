package io.slic.internal.loop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class TimerHeapTest {
    private static final class Timer extends TimerHeap.Entry {}

    @Test
    void theEarliestComesFirstWhateverWasMovedOrRemoved() {
        long seed = Long.getLong("slic.seed", System.nanoTime());
        var random = new Random(seed);
        var heap = new TimerHeap<Timer>();
        Map<Timer, Long> expected = new HashMap<>();
        List<Timer> timers = Stream.generate(Timer::new).limit(40).toList();
        for (int i = 0; i < 20_000; i++) {
            Timer timer = timers.get(random.nextInt(timers.size()));
            long time = random.nextInt(100);
            long earliest = expected.values().stream().min(Long::compare).orElse(Long.MAX_VALUE);
            switch (random.nextInt(12)) {
                case 0 -> assertThat(heap.earliest()).as("-Dslic.seed=%d", seed).isEqualTo(earliest);
                case 1, 2, 3, 4 -> {
                    heap.remove(timer);
                    expected.remove(timer);
                }
                case 5 ->
                    assertThat(expected.remove(heap.pollDue(time)))
                            .as("-Dslic.seed=%d", seed)
                            .isEqualTo(earliest <= time ? earliest : null);
                default -> {
                    heap.schedule(timer, time);
                    expected.put(timer, time);
                }
            }
        }
    }
}
