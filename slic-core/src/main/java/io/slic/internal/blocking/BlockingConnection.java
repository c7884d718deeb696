package io.slic.internal.blocking;

import static java.util.Objects.requireNonNull;

import io.slic.internal.io.GuardedEngine;
import io.slic.internal.io.SlotQueue;
import io.slic.internal.loop.SelectorLoops;
import io.slic.internal.protocol.Ending;
import io.slic.internal.protocol.Engine;
import io.slic.internal.protocol.Wakeups;
import io.slic.internal.spi.ConnectionControl;
import io.slic.internal.spi.HandlerPlan;
import io.slic.internal.spi.Link;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.DeferredLogger;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The calls on one connection, each under its lock, with the waiting that they need. Any thread may call. An action
 * that is passed in runs on whichever thread brings its occasion about, and must not block.
 */
public final class BlockingConnection implements ConnectionControl {
    public static final long NO_TIMEOUT = GuardedEngine.NO_TIMEOUT;

    private static final AtomicLong COUNT = new AtomicLong();

    /** The two ends of a connection. An accepted one is a server's that sheds load when the heap is short. */
    public enum Role {
        CLIENT,
        SERVER,
        ACCEPTED
    }

    /** Makes a snapshot, under the lock. */
    public interface Figures<T> {
        T of(Engine engine, Duration creditWaitTime, Duration slotWaitTime);
    }

    final GuardedEngine guard;
    final Drivers drivers;
    private final Engine engine;
    private boolean released;
    private int servers;

    /** Nothing has started, and the link is still the caller's, until {@link #start} returns. */
    public BlockingConnection(
            Link link,
            Role role,
            Function<Wakeups, Engine> engines,
            boolean mayPoll,
            @Nullable ThreadFactory threads,
            Function<Ending, IOException> exceptions) {
        String name = (role == Role.CLIENT ? "slic-client-" : "slic-server-") + COUNT.incrementAndGet();
        this.guard = new GuardedEngine(name, engines, exceptions);
        this.engine = guard.engine;
        this.drivers = new Drivers(guard, link, mayPoll, threads, this::onReleased);
        if (role == Role.CLIENT) {
            guard.run(drivers::allowAnswer);
        }
    }

    public void start() {
        try {
            drivers.start();
            guard.run(engine::start);
        } catch (RuntimeException | Error failure) {
            guard.fail(failure);
            guard.run(engine.heap()::close);
            throw failure;
        }
    }

    public Link link() {
        return drivers.link();
    }

    public String name() {
        return guard.name;
    }

    /** Blocks until the peer has spoken. */
    public void awaitHandshake() throws IOException {
        guard.lock();
        try {
            while (!engine.isEstablished()) {
                if (engine.isEnded()) {
                    throw endCause();
                }
                guard.await(guard.changed, Engine.NEVER, "the handshake");
            }
        } finally {
            guard.unlock();
        }
    }

    /** Tells whether the peer has spoken, once it has or never will. */
    public void whenHandshakeIsOver(Consumer<Boolean> action) {
        guard.when(
                guard.changed,
                () -> engine.isEstablished() || engine.isEnded(),
                () -> action.accept(guard.get(engine::isEstablished)));
    }

    /** Ends the handshake. Returns false if the client is being turned away. */
    public boolean admit(BooleanSupplier hasRoom) {
        boolean admitted = guard.get(engine::admitsPeer) && hasRoom.getAsBoolean();
        guard.run(() -> {
            if (!admitted) {
                engine.closing().close(Ending.BUSY_CODE, guard.now());
            }
            drivers.allowAnswer();
        });
        if (admitted) {
            DeferredLogger.LOG.log(Level.DEBUG, () -> this + " is open");
            RecorderEvents.connectionOpened(guard.name, link());
            if (guard.get(engine::canResume)) {
                new SuspensionLog(this).watch();
            }
        }
        return admitted;
    }

    public BlockingStream open(boolean unidirectional, long timeoutNanos) throws IOException {
        SlotQueue slots = guard.slots(unidirectional);
        RecorderEvents.Wait stall = null;
        guard.lock();
        try {
            if (slots.mustWait()) {
                stall = RecorderEvents.beginStall(guard.name, "slot");
            }
            return new BlockingStream(guard, slots.open(timeoutNanos));
        } finally {
            guard.unlock();
            RecorderEvents.end(stall);
        }
    }

    public BlockingStream accept(long timeoutNanos) throws IOException {
        guard.lock();
        try {
            long deadline = guard.deadlineAfter(timeoutNanos);
            while (!engine.hasUnaccepted()) {
                if (!engine.closing().isTakingFrames()) {
                    throw endCause();
                }
                guard.await(guard.acceptable, deadline, "a stream");
            }
            return new BlockingStream(guard, engine.accept());
        } finally {
            guard.unlock();
        }
    }

    /** Starts to run a handler for each stream. The factory makes the first thread, from which the others inherit. */
    public Handlers serve(Handlers.Handler handler, int limit, HandlerPlan plan, ThreadFactory firstThread) {
        var handlers = new Handlers(guard, this, handler, limit, plan);
        guard.run(() -> servers++);
        handlers.whenDone(() -> guard.run(() -> {
            servers--;
            closeShareIfUnused();
        }));
        handlers.start(firstThread);
        return handlers;
    }

    public Duration ping(long timeoutNanos) throws IOException {
        guard.lock();
        try {
            long deadline = guard.deadlineAfter(timeoutNanos);
            long ticket = engine.pings().probe(guard.now());
            while (engine.pings().probesAnswered() < ticket) {
                if (engine.closing().cause() != null) {
                    throw endCause();
                }
                guard.await(guard.probes, deadline, "a Pong");
            }
            return Duration.ofNanos(engine.pings().latestRoundTrip());
        } finally {
            guard.unlock();
        }
    }

    public boolean isOpen() {
        return guard.isOpen();
    }

    @Override
    public int openStreams() {
        return engine.counters().openStreams;
    }

    @Override
    public long nextPeerId(boolean unidirectional) {
        return guard.get(() -> engine.nextPeerId(unidirectional));
    }

    @Override
    public int peerLimit(boolean unidirectional) {
        return guard.get(() -> engine.peerLimit(unidirectional));
    }

    @Override
    public void withdraw(long id) {
        guard.run(() -> engine.withdraw(id));
    }

    /** Asks one question. */
    public <T extends @Nullable Object> T get(Function<Engine, T> question) {
        return guard.get(() -> question.apply(engine));
    }

    public <T> T statistics(Figures<T> figures) {
        return guard.get(() -> {
            long now = guard.now();
            return figures.of(engine, guard.creditWaits.total(now), guard.slotWaits.total(now));
        });
    }

    @Override
    public void beginClose(long code) {
        guard.run(() -> engine.closing().close(code, guard.now()));
    }

    @Override
    public void beginShutdown(Duration grace) {
        long timeoutNanos = Deadline.after(grace).nanosLeft();
        guard.run(() -> engine.closing().drain(guard.deadlineAfter(timeoutNanos)));
    }

    @Override
    public void beginAbort() {
        guard.run(engine.closing()::abort);
    }

    /** Blocks briefly for the link to be closed, except on the thread that would close it. */
    public void abort() {
        beginAbort();
        try {
            if (!SelectorLoops.isCurrentThreadOne()) {
                awaitEnd();
            }
        } catch (InterruptedIOException impossible) {
            throw new AssertionError("an aborted engine has ended", impossible);
        }
    }

    /** Blocks until the engine has ended and its link is closed. Only the first part of that can be interrupted. */
    public Ending awaitEnd() throws InterruptedIOException {
        guard.lock();
        try {
            while (!released) {
                guard.await(guard.changed, Engine.NEVER, "the connection to close");
            }
            return requireNonNull(engine.closing().cause());
        } catch (InterruptedIOException interrupt) {
            if (engine.isEnded()) {
                return requireNonNull(engine.closing().cause());
            }
            throw interrupt;
        } finally {
            guard.unlock();
        }
    }

    /** Tells why the connection ended, once its link is closed. */
    public void whenEnded(Consumer<Ending> action) {
        whenReleased(() -> action.accept(cause()));
    }

    @Override
    public void whenReleased(Runnable action) {
        guard.when(guard.changed, () -> released, action);
    }

    @Override
    public void whenClosing(Runnable action) {
        guard.when(guard.changed, () -> !engine.isOpen(), action);
    }

    @Override
    public boolean isSuspended() {
        return guard.isSuspended();
    }

    @Override
    public void whenSuspended(Runnable action) {
        if (guard.get(engine::canResume)) {
            guard.when(guard.changed, () -> engine.isSuspended() || engine.isEnded(), action);
        }
    }

    @Override
    public void dropLink(IOException why, boolean forGood) {
        guard.run(() -> {
            if (forGood) {
                engine.closing().onTransportFailed(why);
            } else {
                engine.onLinkEnded(why, guard.now());
            }
        });
    }

    @Override
    public void onStreamEnds(Runnable action) {
        guard.onStreamEnds(action);
    }

    @Override
    public String toString() {
        return guard.name + link().remoteAddress().map(peer -> " with " + peer).orElse("");
    }

    private Ending cause() {
        return guard.get(() -> requireNonNull(engine.closing().cause()));
    }

    private IOException endCause() {
        return guard.exceptionFor(engine.closing().cause());
    }

    private void onReleased() {
        guard.run(() -> {
            released = true;
            guard.waits.endAll(guard.changed);
            engine.onTransportReleased();
            closeShareIfUnused();
        });
        DeferredLogger.LOG.log(Level.DEBUG, () -> guard.name + " ended: " + cause().message());
    }

    private void closeShareIfUnused() {
        if (released && servers == 0) {
            engine.heap().close();
        }
    }
}
