package io.slic.cli.tunnel;

import io.slic.cli.tunnel.Slots.Slot;
import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.forward.Endpoint;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** All the connections that one end of a tunnel carries, and the room that there is for more. */
final class Relays implements AutoCloseable {

    private static final Duration LAST_CHANCE = Duration.ofSeconds(1);

    private final Limits limits;
    private final List<Passage.Observer> observers;
    private final Slots room;

    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();

    Relays(Limits limits, List<Passage.Observer> observers) {
        this.observers = List.copyOf(observers);
        this.limits = limits;
        this.room = new Slots(limits.inAll(), limits.grace());
    }

    Passage begin(Passage.Kind kind, Place target, Endpoint origin) {
        return new Passage(kind, target, origin, observers);
    }

    Limits limits() {
        return limits;
    }

    /** Blocks for the right to hold one more socket, as {@link Slots#take} does. */
    Optional<Slot> admit(List<?> parties, Deadline deadline) throws InterruptedException {
        return room.take(parties, deadline);
    }

    /** Runs the work for an accepted connection on a thread that {@link #drain} waits for. */
    void execute(Runnable work) {
        threads.execute(work);
    }

    /** Takes no more work, and returns whether all that was started has ended in time. */
    boolean drain(Deadline deadline) throws InterruptedException {
        threads.shutdown();
        return threads.awaitTermination(deadline.nanosLeft(), TimeUnit.NANOSECONDS);
    }

    /** Resets the accepted connections that are left. */
    @Override
    public void close() {

        threads.shutdownNow();
        try {
            drain(Deadline.after(LAST_CHANCE));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
