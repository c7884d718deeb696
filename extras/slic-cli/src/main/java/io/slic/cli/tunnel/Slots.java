package io.slic.cli.tunnel;

import io.slic.internal.support.Deadline;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A number of slots, shared so that no party can take the last of them. A party is a port, a client or a target, and a
 * claim names one or more, the widest first. The more its parties hold, the more slots it must leave free. Any thread
 * may call any method; only {@link #take} blocks.
 */
final class Slots {
    /** A claim leaves one slot free for each this many that one of its parties holds, up to the reserve. */
    private static final int HELD_PER_SPARED = 4;

    private static final int USUAL_RESERVE = 20;
    private static final int SLOTS_PER_RESERVED = 50;
    private static final long RECHECK_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** What uses a slot, and may have to give it up. Neither method may block. */
    interface Holder {
        /** How long it has moved nothing while unable to tell whether anyone still waits for it; else zero. */
        Duration stuckFor();

        void evict();
    }

    private final Duration grace;
    private final ReentrantLock lock = new ReentrantLock();
    private final Set<Slot> taken = new HashSet<>();
    private final Map<Object, Integer> held = new HashMap<>();
    private final Map<List<?>, Deque<Slot>> waiting = new LinkedHashMap<>();
    private final Set<Object> standing = new HashSet<>();
    private int standingWithNone;
    private volatile int capacity;

    /** A holder that has been stuck for {@code grace} is evicted for a claim that waits and holds no more than it. */
    Slots(int capacity, Duration grace) {
        this.capacity = capacity;
        this.grace = grace;
    }

    void resize(int newCapacity) {
        if (capacity != newCapacity) {
            change(() -> capacity = newCapacity);
        }
    }

    /** Keeps a slot free for the party whenever it holds none. */
    void addStanding(Object party) {
        change(() -> standingWithNone += standing.add(party) && !held.containsKey(party) ? 1 : 0);
    }

    void removeStanding(Object party) {
        change(() -> standingWithNone -= standing.remove(party) && !held.containsKey(party) ? 1 : 0);
    }

    /** Blocks for a slot, and returns none if the deadline passes. Equal claims are served in order. */
    Optional<Slot> take(List<?> parties, Deadline deadline) throws InterruptedException {
        var slot = new Slot(parties);
        lock.lock();
        try {
            if (mayTake(parties)) {
                grant(slot);
            } else {
                await(slot, deadline);
            }
            return taken.contains(slot) ? Optional.of(slot) : Optional.empty();
        } catch (InterruptedException | Error failure) {
            slot.close();
            throw failure;
        } finally {
            lock.unlock();
        }
    }

    private void await(Slot slot, Deadline deadline) throws InterruptedException {
        Condition turn = lock.newCondition();
        slot.turn = turn;
        Deque<Slot> queue = waiting.computeIfAbsent(slot.parties, parties -> new ArrayDeque<>());
        queue.add(slot);
        try {
            while (!taken.contains(slot)) {
                boolean first = slot.equals(queue.peek());
                if (first && evictFor(slot.parties)) {
                    if (!taken.contains(slot)) {
                        turn.awaitNanos(RECHECK_NANOS);
                    }
                } else if (deadline.hasPassed()) {
                    return;
                } else {
                    turn.awaitNanos(first ? Math.min(RECHECK_NANOS, deadline.nanosLeft()) : deadline.nanosLeft());
                }
            }
        } finally {
            if (!taken.contains(slot)) {
                leaveQueue(slot, queue);
            }
        }
    }

    private boolean mayTake(List<?> parties) {
        int free = capacity - taken.size();
        boolean alone = parties.size() == 1 && standing.size() == 1 && standing.contains(parties.getFirst());
        if (alone || !held.containsKey(parties.getFirst())) {
            return free > 0;
        }
        int reserve = Math.max(Math.min(capacity / HELD_PER_SPARED, USUAL_RESERVE), capacity / SLOTS_PER_RESERVED);
        int spared = standingWithNone;
        for (Object party : parties) {
            spared += Math.min(Math.ceilDiv(held.getOrDefault(party, 0), HELD_PER_SPARED), reserve);
        }
        return free > spared;
    }

    private long weight(List<?> parties) {
        long sum = 0;
        for (Object party : parties) {
            sum += held.getOrDefault(party, 0);
        }
        return sum;
    }

    private boolean evictFor(List<?> parties) {
        long own = weight(parties);
        Slot victim = null;
        Duration longest = grace;
        for (Slot slot : taken) {
            Holder holder = slot.holder;
            Duration stuck = holder == null ? Duration.ZERO : holder.stuckFor();
            if (stuck.compareTo(longest) > 0 && weight(slot.parties) >= own) {
                victim = slot;
                longest = stuck;
            }
        }
        Holder holder = victim == null ? null : victim.holder;
        if (victim == null || holder == null) {
            return false;
        }
        victim.holder = null;
        lock.unlock();
        try {
            holder.evict();
        } finally {
            lock.lock();
        }
        return true;
    }

    /** Makes a change, and then serves the claims that it lets in, the lightest first. */
    private void change(Runnable change) {
        lock.lock();
        try {
            change.run();
            for (Deque<Slot> queue = nextToServe(); queue != null; queue = nextToServe()) {
                Slot slot = queue.getFirst();
                grant(slot);
                leaveQueue(slot, queue);
                slot.wake();
            }
        } finally {
            lock.unlock();
        }
    }

    private @Nullable Deque<Slot> nextToServe() {
        List<?> lightest = null;
        for (List<?> parties : waiting.keySet()) {
            if (mayTake(parties) && (lightest == null || weight(parties) < weight(lightest))) {
                lightest = parties;
            }
        }
        return lightest == null ? null : waiting.get(lightest);
    }

    private void leaveQueue(Slot slot, Deque<Slot> queue) {
        queue.remove(slot);
        if (queue.isEmpty()) {
            waiting.remove(slot.parties);
        } else {
            queue.getFirst().wake(); // The first in line looks for holders to evict.
        }
    }

    private void grant(Slot slot) {
        taken.add(slot);
        for (Object party : slot.parties) {
            if (held.merge(party, 1, Integer::sum) == 1 && standing.contains(party)) {
                standingWithNone--;
            }
        }
    }

    private void release(Slot slot) {
        if (!taken.remove(slot)) {
            return;
        }
        for (Object party : slot.parties) {
            if (held.computeIfPresent(party, (same, count) -> count == 1 ? null : count - 1) == null
                    && standing.contains(party)) {
                standingWithNone++;
            }
        }
    }

    /** One slot. Closing it a second time does nothing. */
    final class Slot implements AutoCloseable {
        private final List<?> parties;
        private @Nullable Condition turn;
        private volatile @Nullable Holder holder;

        private Slot(List<?> parties) {
            this.parties = parties;
        }

        void heldBy(Holder newHolder) {
            holder = newHolder;
        }

        @Override
        public void close() {
            change(() -> release(this));
        }

        private void wake() {
            if (turn != null) {
                turn.signal();
            }
        }
    }
}
