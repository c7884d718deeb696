package io.slic.internal.driver;

import io.slic.internal.protocol.Engine;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * Runs a link that never blocks. Its I/O is one step, which whoever has the {@link Turn} may take: the selector, a
 * {@link Pump} while the connection is busy, or an application's thread that has just ended a message or is
 * moving bulk data.
 */
final class SocketDriver extends Driver implements Pump.Work {
    /** So many messages take a few times as long to make as the system call that sends them. */
    private static final int FULL_BATCH = 32;

    private final SelectableChannel channel;
    private final Turn turn = new Turn();
    private final Polling polling;
    private final Lease lease = new Lease();
    private final Crowd crowd = new Crowd();
    private final @Nullable OwnThread ownThread;

    /** Set by the selector, which leaves the channel alone while there is a pump. */
    private volatile @Nullable Pump pump;

    // Written by the holder of the turn.
    private volatile boolean linkFull;

    /** The selector's own. At first it is true, since a TLS link may hold bytes from its handshake. */
    private boolean readDue = true;

    private boolean sendsForMany;
    private boolean readsPaused;
    private boolean inputOver;
    private boolean windingUp;

    SocketDriver(GuardedEngine guard, Link link, @Nullable ThreadFactory threads, Runnable onReleased) {
        super(guard, link, onReleased);
        this.channel = link.channel().orElseThrow();
        this.polling = new Polling(guard);
        this.ownThread = threads == null ? null : new OwnThread(job -> newThread(threads, "pump", job));
    }

    @Override
    void startThreads() {
        if (ownThread != null) {
            ownThread.start();
        }
    }

    @Override
    public void onOutput() {
        if (turn.want()) {
            summon();
        }
    }

    @Override
    public boolean tryToSend(Cargo cargo) {
        if (linkFull || (cargo == Cargo.MESSAGE && isBetterSentLater()) || !turn.tryTake()) {
            return false;
        }
        // A pump means calls, and without a carrier it would be late for the batch's timer.
        boolean othersWait = turn.answerWant() || pump != null;
        outbound.fill(cargo == Cargo.BULK_WITH_MORE_TO_COME && !othersWait);
        return true;
    }

    /**
     * Where others are about to send too, one system call for all of them is cheaper than one each. But if all went in
     * one batch, the two sides would work by turns. Half of them go ahead, for the peer to work on meanwhile.
     */
    private boolean isBetterSentLater() {
        Engine engine = guard.engine;
        int half = Math.max(FULL_BATCH, engine.counters().openStreams / 2);
        return guard.bulkWrites.isShared() || ((crowd.isPresent() || pump != null) && engine.waitingStreams() < half);
    }

    @Override
    public void finishSending() {
        Progress sent = Progress.MORE;
        try {
            sent = outbound.finish();
        } finally {
            leave(sent != Progress.NONE && sent != Progress.SOME);
        }
    }

    @Override
    public boolean isLinkKeepingUp() {
        return !linkFull;
    }

    @Override
    public boolean isLeftToReaders() {
        return lease.isGranted();
    }

    @Override
    public void onBulkRead() {
        lease.onUsed();
    }

    @Override
    public void receiveHere() {
        long start = System.nanoTime();
        for (long polled = 0; polled < lease.allowance() && lease.isGranted(); polled = System.nanoTime() - start) {
            long bytes = fetch();
            if (bytes > 0) {
                lease.onFetched(bytes, polled);
                return;
            }
        }
        lease.giveBack();
        summon();
    }

    /** Returns how much stream data came. */
    private long fetch() {
        if (!turn.tryTake()) {
            return 0;
        }
        try {
            return !inbound.mustPause() && inbound.step() == Progress.SOME ? inbound.latestData() : 0;
        } finally {
            leave(inbound.isUnderWay());
        }
    }

    @Override
    public Pump.Outcome pumpOnce() {
        if (!turn.tryTake()) {
            return Pump.Outcome.NOTHING;
        }
        Progress sent = Progress.MORE;
        Progress received;
        Arrival arrival;
        try {
            sent = send();
            received = inbound.mustPause() ? Progress.NONE : inbound.step();
            arrival = received == Progress.SOME ? inbound.latest() : Arrival.NOTHING;
        } finally {
            // A pump may have been dismissed meanwhile, so whatever is left must be brought to the selector's notice.
            leave(sent == Progress.MORE || sent == Progress.LOCK_HELD || outbound.isUnderWay() || inbound.isUnderWay());
        }
        if (sent == Progress.LOCK_HELD || received == Progress.LOCK_HELD) {
            guard.run(() -> {});
            return Pump.Outcome.OTHER_WORK;
        }
        if (arrival == Arrival.MESSAGES || sentForMany(sent)) {
            return Pump.Outcome.SPARED_A_WAKE_UP;
        }
        if (sent.movedBytes()) {
            return Pump.Outcome.OTHER_WORK;
        }
        return arrival == Arrival.NOTHING ? Pump.Outcome.NOTHING : Pump.Outcome.NOTHING_THAT_PAYS;
    }

    @Override
    public int streamsServed() {
        return inbound.streamsServed();
    }

    @Override
    public void onPumpEnded() {
        summon();
    }

    @Override
    long serve(boolean readable) throws IOException {
        Pump current = pump;
        if (current != null) {
            if (current.isRunning()) {
                return Pump.CHECK_INTERVAL;
            }
            if (current.hasPaidOff()) {
                polling.onPumpPaidOff();
            }
            pump = null;
            readDue = true;
        }
        readDue |= readable || lease.isCheckDue(guard.now());
        turn.attend();
        Arrival arrival = step();
        boolean leased = lease.update(arrival, guard.now());
        boolean busy = arrival == Arrival.MESSAGES || sendsForMany;
        if (busy && !leased && polling.isWorthwhile(streamsServed()) && startPump()) {
            watch(channel, 0);
            return Pump.CHECK_INTERVAL;
        }
        watch(
                channel,
                (inputOver || readsPaused || leased ? 0 : SelectionKey.OP_READ)
                        | (linkFull ? SelectionKey.OP_WRITE : 0));
        if (turn.stopAttending() || readDue) {
            summon();
        }
        return leased ? Lease.CHECK_INTERVAL : readsPaused ? HeapShare.RECHECK_NANOS : Engine.NEVER;
    }

    /** The selector's step. */
    private Arrival step() {
        sendsForMany = false;
        if (!turn.tryTake()) {
            if (readDue || linkFull) {
                letHolderRun();
            }
            return Arrival.NOTHING;
        }
        Progress sent = Progress.MORE;
        try {
            sent = send();
            readsPaused = inbound.mustPause();
            boolean arrived = !readsPaused && (readDue || inbound.isUnderWay()) && inbound.step() == Progress.SOME;
            readDue = !readsPaused && inbound.isUnderWay();
            inputOver = inbound.isOver();
            if (arrived) {
                crowd.onArrival(inbound.streamsServed(), guard.now());
            }
            sendsForMany = sentForMany(sent);
            return arrived ? inbound.latest() : Arrival.NOTHING;
        } finally {
            leave(sent == Progress.MORE);
        }
    }

    private Progress send() {
        return turn.answerWant() || outbound.isUnderWay() ? outbound.step() : Progress.NONE;
    }

    private boolean sentForMany(Progress sent) {
        return sent.movedBytes() && guard.bulkWrites.isShared();
    }

    private void leave(boolean unfinished) {
        if (linkFull != outbound.isWaitingForLink()) {
            linkFull = !linkFull;
        }
        if (pump == null) {
            inbound.trim();
            outbound.trim();
        }
        Waiter readers = inbound.aftermath.take();
        Waiter writers = outbound.aftermath.take();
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
        Pump started = Pump.tryCreate(this);
        if (started == null) {
            return false;
        }
        pump = started;
        if (ownThread != null) {
            ownThread.execute(started);
        } else {
            started.startOn(guard.name + "-pump");
        }
        return true;
    }

    @Override
    void windUp() {
        Pump current = pump;
        if (current != null) {
            current.dismiss();
        }
        if (ownThread != null) {
            ownThread.stop();
        }
        // The turn is never given back, so that nobody touches the closed link.
        if (!windingUp && !turn.tryTake()) {
            letHolderRun();
            summon();
            return;
        }
        windingUp = true;
        closeLink();
        inbound.trim();
        outbound.discard();
        retire();
    }

    /** A step takes microseconds, unless this thread has taken its core. */
    @SuppressWarnings("ThreadPriorityCheck")
    private static void letHolderRun() {
        Thread.yield();
    }
}
