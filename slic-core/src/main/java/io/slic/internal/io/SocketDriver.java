package io.slic.internal.io;

import io.slic.internal.protocol.Engine;
import io.slic.internal.spi.Link;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.util.concurrent.ThreadFactory;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs a link that never blocks. Its I/O is one step, which whoever has the {@link Turn} may take: the selector, a
 * {@link Pump} while the connection is busy, or an application's thread that has just written. The {@link IoPolicy}
 * chooses among them.
 */
public final class SocketDriver extends LinkDriver implements Pump.Work {
    private final SelectableChannel channel;
    private final Turn turn = new Turn();
    private final IoPolicy policy;
    private final LongSupplier clock;
    private final ReadyThreads readyThreads;
    private final @Nullable PumpThread pumpThread;

    /** Set by the selector, which leaves the channel alone while there is a pump. */
    private volatile @Nullable Pump pump;

    // Written by the holder of the turn.
    private volatile boolean linkFull;

    /** The selector's own. At first it is true, since a TLS link may hold bytes from its handshake. */
    private boolean readDue = true;

    private boolean inputOver;
    private boolean windingUp;

    public SocketDriver(
            GuardedEngine guard,
            Link link,
            IoPolicy policy,
            LongSupplier clock,
            ReadyThreads readyThreads,
            @Nullable ThreadFactory threads,
            Runnable onReleased) {
        super(guard, link, onReleased);
        this.channel = link.channel().orElseThrow();
        this.policy = policy;
        this.clock = clock;
        this.readyThreads = readyThreads;
        this.pumpThread = threads == null ? null : new PumpThread(job -> newThread(threads, "pump", job));
    }

    @Override
    public void startThreads() {
        link.onChange(this::summon);
        if (pumpThread != null) {
            pumpThread.start();
        }
    }

    @Override
    public void onOutput() {
        if (turn.want()) {
            summon();
        }
    }

    @Override
    public boolean tryToSend() {
        Engine engine = guard.engine;
        if (linkFull) {
            return false;
        }
        long now = clock.getAsLong();
        boolean atOnce = policy.sendsAtOnce(pump != null, engine.waitingStreams(), engine.pendingBytes(), now);
        if (pump == null
                && policy.mayLeaveToReadyThreads(engine.waitingStreams(), engine.pendingBytes(), now)
                && readyThreads.exist()) {
            leaveToReadyThreads(now);
            return false;
        }
        if (!atOnce || !turn.tryTake()) {
            return false;
        }
        turn.answerWant();
        frameWriter.fill();
        return true;
    }

    /** The last of them to write sends for all, or else a task behind them. Should no carrier run that, a tick does. */
    private void leaveToReadyThreads(long now) {
        guard.deferOutput(guard.now());
        if (policy.queuesFlush(now)) {
            guard.waits.afterUnlocking(() -> readyThreads.runBehind(() -> guard.run(this::flush)));
        }
    }

    private void flush() {
        boolean needed = guard.engine.waitingStreams() > 0;
        policy.onFlush(needed, clock.getAsLong());
        if (needed) {
            guard.transmittable();
            guard.offerToSend();
        }
    }

    @Override
    public void finishSending() {
        Progress sent = Progress.MORE;
        try {
            sent = frameWriter.finish();
            // One more batch costs less than to wake the selector for it.
            if (sent == Progress.MORE && pump == null) {
                turn.answerWant();
                sent = frameWriter.step();
            }
        } finally {
            leave(sent != Progress.NONE && sent != Progress.SOME);
        }
    }

    @Override
    public boolean isLinkKeepingUp() {
        return !linkFull;
    }

    @Override
    public boolean pumpOnce(long now) {
        Progress sent = Progress.NONE;
        Progress received = Progress.NONE;
        if (turn.tryTake()) {
            try {
                sent = send();
                received = receive();
            } finally {
                // A pump may have been dismissed meanwhile, so whatever is left must be brought to the selector's
                // notice.
                leave(sent == Progress.MORE
                        || sent == Progress.LOCK_HELD
                        || frameWriter.isUnderWay()
                        || frameReader.isUnderWay());
            }
        }
        if (sent == Progress.LOCK_HELD || received == Progress.LOCK_HELD) {
            guard.run(() -> {});
        }
        return policy.keepsPolling(now);
    }

    @Override
    public void onPumpEnded() {
        summon();
    }

    @Override
    long serve(boolean readable) throws IOException {
        Pump current = pump;
        if (current != null) {
            if (!current.isOver() && !IoPolicy.hasStalled(current.lastPoll(), clock.getAsLong())) {
                return IoPolicy.STALL;
            }
            if (!current.isOver()) {
                current.dismiss();
                policy.onPollingFailed(clock.getAsLong());
            }
            pump = null;
            readDue = true;
        }
        readDue |= readable;
        turn.attend();
        if (step()) {
            long now = clock.getAsLong();
            Pump.onOtherTraffic(now);
            if (policy.startsPolling(now) && startPump()) {
                watch(channel, 0);
                return IoPolicy.STALL;
            }
        }
        watch(channel, link.interest((inputOver ? 0 : SelectionKey.OP_READ) | (linkFull ? SelectionKey.OP_WRITE : 0)));
        if (turn.stopAttending() || readDue) {
            summon();
        }
        return Engine.NEVER;
    }

    /** The selector's step. Returns whether bytes arrived. */
    private boolean step() {
        if (!turn.tryTake()) {
            if (readDue || linkFull) {
                letHolderRun();
            }
            return false;
        }
        Progress sent = Progress.MORE;
        try {
            sent = send();
            boolean arrived = (readDue || frameReader.isUnderWay()) && receive() == Progress.SOME;
            readDue = frameReader.isUnderWay();
            inputOver = frameReader.isOver();
            return arrived;
        } finally {
            leave(sent == Progress.MORE);
        }
    }

    private Progress send() {
        return turn.answerWant() || frameWriter.isUnderWay() ? frameWriter.step() : Progress.NONE;
    }

    private Progress receive() {
        Progress received = frameReader.step();
        if (received == Progress.SOME) {
            policy.onArrival(frameReader.latestCount(), frameReader.streamsServed());
        }
        return received;
    }

    private void leave(boolean unfinished) {
        if (linkFull != frameWriter.isWaitingForLink()) {
            linkFull = !linkFull;
        }
        if (pump == null) {
            frameReader.trim();
            frameWriter.trim();
        }
        Waiter readers = frameReader.wakeups.take();
        Waiter writers = frameWriter.wakeups.take();
        if (turn.leave(unfinished)) {
            summon();
        }
        try {
            guard.wake(readers);
        } finally {
            guard.wake(writers);
        }
    }

    private boolean startPump() {
        Pump started = isLinkShort() ? Pump.tryCreate(this, clock) : null;
        if (started == null) {
            policy.onPollingImpossible(clock.getAsLong());
            return false;
        }
        pump = started;
        if (pumpThread != null) {
            pumpThread.execute(started);
        } else {
            CarrierPump.start(guard.name + "-pump", started);
        }
        return true;
    }

    /** The first estimate comes from a handshake, perhaps between two cold JVMs, so a long one is measured again. */
    private boolean isLinkShort() {
        return guard.get(() -> {
            Engine engine = guard.engine;
            boolean isShort = engine.pings().shortestRoundTrip() <= IoPolicy.LONGEST_ROUND_TRIP;
            if (!isShort && engine.isEstablished() && engine.isOpen()) {
                engine.pings().sample(guard.now());
            }
            return isShort;
        });
    }

    @Override
    void windUp() {
        Pump current = pump;
        if (current != null) {
            current.dismiss();
        }
        if (pumpThread != null) {
            pumpThread.stop();
        }
        // The turn is never given back, so that nobody touches the closed link.
        if (!windingUp && !turn.tryTake()) {
            letHolderRun();
            summon();
            return;
        }
        windingUp = true;
        frameWriter.sayFarewell();
        closeLink();
        frameReader.trim();
        frameWriter.discard();
        retire();
    }

    /** A step takes microseconds, unless this thread has taken its core. */
    @SuppressWarnings("ThreadPriorityCheck")
    private static void letHolderRun() {
        Thread.yield();
    }
}
