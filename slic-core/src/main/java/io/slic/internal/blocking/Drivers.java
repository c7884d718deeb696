package io.slic.internal.blocking;

import io.slic.internal.io.BlockingDriver;
import io.slic.internal.io.Driver;
import io.slic.internal.io.GuardedEngine;
import io.slic.internal.io.IoPolicy;
import io.slic.internal.io.LinkDriver;
import io.slic.internal.io.ReadyThreads;
import io.slic.internal.io.SocketDriver;
import io.slic.internal.spi.Link;
import java.util.concurrent.ThreadFactory;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The drivers of one connection: one for each link that it has had, and one for each spell without a link. */
final class Drivers {
    private final GuardedEngine guard;
    private final boolean mayPoll;
    private final @Nullable ThreadFactory threads;
    private final Runnable onAllReleased;

    private volatile Link link;

    // Guarded by the lock.
    private Driver current;
    private int unreleased = 1;

    Drivers(GuardedEngine guard, Link link, boolean mayPoll, @Nullable ThreadFactory threads, Runnable onAllReleased) {
        this.guard = guard;
        this.mayPoll = mayPoll;
        this.threads = threads;
        this.onAllReleased = onAllReleased;
        this.link = link;
        this.current = driverFor(link);
        guard.setTransmitter(current);
        if (guard.engine.resumption() != null) {
            guard.onLinkDropped(() -> replace(new Driver(guard, this::onReleased)));
        }
    }

    /** The latest link, which may be closed. */
    Link link() {
        return link;
    }

    /** Under the lock: lets a server's InitializeAck leave. */
    void allowAnswer() {
        if (current instanceof LinkDriver driver) {
            driver.frameWriter.allowAnswer();
        }
    }

    void start() {
        Driver first = guard.get(() -> current);
        first.start();
        first.startThreads();
    }

    /** Goes over to the link if the engine, which is asked under the lock, agrees. Otherwise the link stays the caller's. */
    boolean switchTo(Link next, BooleanSupplier agrees) {
        LinkDriver driver = driverFor(next);
        return guard.get(() -> {
            boolean agreed = agrees.getAsBoolean();
            if (agreed) {
                link = next;
                driver.frameWriter.allowAnswer();
                replace(driver);
            }
            return agreed;
        });
    }

    private LinkDriver driverFor(Link next) {
        return next.channel().isPresent()
                ? new SocketDriver(
                        guard,
                        next,
                        new IoPolicy(mayPoll, System.nanoTime()),
                        System::nanoTime,
                        ReadyThreads.VIRTUAL,
                        threads,
                        this::onReleased)
                : new BlockingDriver(guard, next, threads, this::onReleased);
    }

    private void replace(Driver next) {
        Driver old = current;
        old.dismiss();
        current = next;
        unreleased++;
        guard.setTransmitter(next);
        guard.waits.afterUnlocking(() -> {
            old.summon();
            next.start();
            next.startThreads();
            next.onOutput();
        });
    }

    private void onReleased() {
        if (guard.get(() -> --unreleased == 0)) {
            onAllReleased.run();
        }
    }
}
