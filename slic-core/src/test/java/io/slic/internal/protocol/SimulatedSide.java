package io.slic.internal.protocol;

import io.slic.internal.protocol.Ending.Kind;
import io.slic.internal.wire.Parameters;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * One engine of a {@link Simulation} with stand-ins for its threads and its transport. A stand-in that has parked runs
 * again only when the engine wakes it, so a missing wake-up shows as a stuck connection.
 */
final class SimulatedSide implements Wakeups {
    final Settings settings;
    final Engine engine;
    final DeliveryOracle oracle = new DeliveryOracle();
    final List<SimulatedStream> streams = new ArrayList<>();
    SimulatedSide peer;
    WireAuditor auditor;
    boolean severed;

    private final RandomGenerator random;
    SimulatedPipe inbox = new SimulatedPipe();
    SimulatedPipe outbox;
    private boolean hasSocket = true;
    private boolean closeWaits;
    private boolean transportReleased;

    private boolean writerAwake = true;
    private boolean writing;
    private boolean timerAwake = true;
    private long timerDue;
    private boolean acceptorParked;
    private final boolean[] openerParked = new boolean[2];

    SimulatedSide(
            Settings settings, Parameters.ResumeTerms terms, Budget budget, HeapAccount heap, RandomGenerator random) {
        this.random = random;
        this.settings = settings;
        this.engine = new Engine(settings, terms, budget, heap, this);
    }

    /** Takes one step of the writer, and returns whether there was one to take. */
    boolean runWriter(long now) {
        if (engine.isEnded()) {
            return releaseTransport();
        }
        if (writing) {
            writing = false;
            engine.onTransmitted(now);
        } else if (!writerAwake) {
            return false;
        } else if (engine.hasOutput()) {
            int room = Simulation.size(random, 16) + 14;
            ByteBuffer batch = ByteBuffer.allocate((int) Math.min(room, engine.pendingBytes() + 256));
            boolean isReplay =
                    engine.resumption() != null && engine.resumption().hasReplay();
            engine.transmit(batch, now);
            byte[] bytes = Arrays.copyOf(batch.array(), batch.position());
            if (!isReplay) {
                auditor.audit(bytes, peer.auditor);
            }
            outbox.write(bytes);
            writing = true;
        } else if (hasSocket && engine.closing().wantsOutputShutDown()) {
            outbox.endComing |= settings.halfClose();
            engine.closing().onOutputShutDown();
        } else {
            writerAwake = false;
        }
        return true;
    }

    /** Takes one step of the reader, and returns whether there was one to take. */
    boolean runReader(long now, boolean split) {
        if (engine.isEnded() || inbox.sawEnd || !hasSocket) {
            return false;
        }
        ByteBuffer next = inbox.pieces.peek();
        if (next != null) {
            int count = split ? Math.min(next.remaining(), Simulation.size(random, 12)) : next.remaining();
            engine.receive(next.slice(next.position(), count), now);
            if (!next.position(next.position() + count).hasRemaining()) {
                inbox.pieces.remove();
            }
        } else if (inbox.broken) {
            engine.onLinkEnded(new IOException("reset"), now);
        } else if (inbox.endComing) {
            inbox.sawEnd = true;
            engine.onLinkEnded(null, now);
        } else {
            return false;
        }
        return true;
    }

    /** Ticks if it is time, and returns when it will be next. */
    long runTimer(long now) {
        if (timerAwake || now >= timerDue) {
            timerAwake = false;
            engine.tick(now, 0);
            timerDue = engine.deadline(now);
        }
        return timerDue;
    }

    void cutInput(boolean maySeemWell) {
        severed = true;
        inbox.cut(random, maySeemWell);
    }

    void switchTo(SimulatedPipe in, SimulatedPipe out) {
        dropSocket();
        inbox = in;
        outbox = out;
        hasSocket = true;
    }

    /** Whether both sides are on one socket that works. */
    boolean isLinked() {
        return hasSocket && !severed && !inbox.isCut && inbox.equals(peer.outbox);
    }

    private void dropSocket() {
        if (hasSocket) {
            outbox.cut(random, false);
            inbox.cut(random, false);
        }
        hasSocket = false;
        writing = false;
    }

    /** The application calls close or shutdown, which returns or throws once the transport is gone. */
    void close(Runnable command) {
        if (!oracle.closed) {
            oracle.closed = true;
            oracle.closedFirst = !engine.isEnded();
            peer.streams.forEach(theirs -> theirs.late = !theirs.stream.hasId());
        }
        closeWaits = true;
        command.run();
        returnFromClose();
    }

    private void returnFromClose() {
        if (closeWaits && transportReleased) {
            closeWaits = false;
            oracle.onCloseReturned(engine.takeLoss() != null);
        }
    }

    private void adopt(SimulatedStream stream) {
        streams.add(stream);
        oracle.add(stream.story);
    }

    void open(boolean unidirectional) {
        if (engine.isEstablished() && engine.openRefusal(unidirectional) == null) {
            if (engine.freeSlots(unidirectional) > 0) {
                var opened = new SimulatedStream(engine.open(unidirectional), random.nextInt(1 << 17));
                opened.late = peer.oracle.closed;
                adopt(opened);
            } else {
                openerParked[unidirectional ? 1 : 0] = true;
            }
        }
    }

    void accept() {
        if (!engine.hasUnaccepted()) {
            acceptorParked = engine.closing().isTakingFrames();
            return;
        }
        var accepted = new SimulatedStream(engine.accept(), random.nextInt(1 << 17));
        accepted.toldClosed = accepted.stream.isClosed();
        accepted.peer = peer.streams.stream()
                .filter(theirs -> theirs.stream.hasId() && theirs.stream.id() == accepted.stream.id())
                .findFirst()
                .orElseThrow();
        accepted.peer.peer = accepted;
        accepted.story.meet(accepted.peer.story);
        Simulation.require(
                !accepted.peer.late || !accepted.stream.output().isWriting(), "a call was taken during a close");
        adopt(accepted);
    }

    void checkInvariants(long now) {
        Ending cause = engine.closing().cause();
        if (cause != null) {
            Simulation.require(cause.kind() != Kind.PROTOCOL_ERROR, cause.message());
            Simulation.require(
                    cause.kind() != Kind.IDLE
                            || inbox.isCut
                            || outbox.isCut
                            || severed
                            || peer.severed
                            || peer.engine.closing().cause() != null,
                    cause.message());
        }
        boolean hasWork = engine.hasOutput() || (hasSocket && engine.closing().wantsOutputShutDown());
        Simulation.require(writerAwake || !hasWork, "the writer was not woken");
        Simulation.require(timerAwake || engine.deadline(now) >= timerDue, "the timer was not woken");
        boolean nothingToAccept = !engine.hasUnaccepted() && engine.closing().isTakingFrames();
        Simulation.require(!acceptorParked || nothingToAccept, "an acceptor was not woken");
        // Small first flights may take the place of large ones in the connection's credit.
        long overdraft = hasConnectionCredit() ? ConnectionCredit.RESERVE : 0;
        Simulation.require(engine.budget().used() <= engine.budget().capacity() + overdraft, "the budget is overdrawn");
        checkMemoryIsCounted();
        if (engine.isEstablished()) {
            checkSlots(false);
            checkSlots(true);
        }
        for (SimulatedStream each : streams) {
            each.checkNoWakeUpWasMissed();
            ReceiveSide input = each.stream.input();
            Simulation.require(
                    input.available() + input.window().credit()
                            <= input.window().size(),
                    "a window burst");
            Simulation.require(input.window().size() <= settings.maxWindow(), "a window above the maximum");
            Simulation.require(
                    each.read > 0 || input.available() <= settings.largestMessage(),
                    "more than a message arrived before any was read");
        }
    }

    boolean hasConnectionCredit() {
        return (settings.parameters().extensions() & peer.settings.parameters().extensions() & 64) != 0;
    }

    private void checkMemoryIsCounted() {
        Counters counters = engine.counters();
        Simulation.require(counters.chunkBytes >= counters.bufferedBytes + counters.queuedBytes, "bytes in no chunk");
        Windows windows = engine.streams().receiving().windows();
        long promised = windows.connection.credit();
        for (Stream stream : engine.streams().all()) {
            promised += Math.max(0, stream.input().window().credit() - windows.initialCredit());
        }
        Simulation.require(promised == counters.promisedBytes, "promises are miscounted");
    }

    private void checkSlots(boolean unidirectional) {
        int held = 0;
        boolean heldByCancelledCall = false;
        for (SimulatedStream each : streams) {
            Stream stream = each.stream;
            if (stream.isLocal() && stream.isUnidirectional() == unidirectional && !stream.isClosed()) {
                held++;
                heldByCancelledCall |= each.aborted && !unidirectional;
            }
        }
        Parameters stated = peer.settings.parameters();
        int bidirectional = hasConnectionCredit()
                ? stated.creditTerms().maxBidirectionalStreams()
                : stated.maxBidirectionalStreams();
        int free = (unidirectional ? stated.maxUnidirectionalStreams() : bidirectional) - held;
        Simulation.require(free >= 0 && free == engine.freeSlots(unidirectional), "slots are miscounted");
        Simulation.require(free > 0 || !heldByCancelledCall, "a cancelled call holds the last slot");
        boolean mustWait = free == 0 && engine.openRefusal(unidirectional) == null;
        Simulation.require(!openerParked[unidirectional ? 1 : 0] || mustWait, "an opener was not woken");
    }

    /** Closing a transport may discard bytes, unless both outputs were shut down first. */
    private boolean releaseTransport() {
        if (transportReleased) {
            return false;
        }
        transportReleased = true;
        ByteBuffer farewell = hasSocket && !writing ? engine.farewell() : null;
        if (farewell != null && !outbox.endComing) {
            byte[] frame = new byte[farewell.remaining()];
            farewell.get(frame);
            outbox.write(frame);
        }
        engine.onTransportReleased();
        if (!(outbox.endComing && inbox.sawEnd)) {
            peer.severed = true;
            outbox.cut(random, false);
        }
        returnFromClose();
        return true;
    }

    @Override
    public void readable(Stream stream) {
        if (stream.attachment() instanceof SimulatedStream owner) {
            owner.readerParked = false;
        }
    }

    @Override
    public void writable(Stream stream) {
        if (stream.attachment() instanceof SimulatedStream owner) {
            owner.writerParked = false;
            owner.flusherParked = false;
        }
    }

    @Override
    public void streamChanged(Stream stream) {
        if (stream.attachment() instanceof SimulatedStream owner) {
            owner.toldClosed = stream.isClosed();
        }
    }

    @Override
    public void linkDropped() {
        dropSocket();
    }

    @Override
    public void acceptable() {
        acceptorParked = false;
    }

    @Override
    public void slotFreed(boolean unidirectional) {
        openerParked[unidirectional ? 1 : 0] = false;
    }

    @Override
    public void transmittable() {
        writerAwake = true;
    }

    @Override
    public void deadlineMoved() {
        timerAwake = true;
    }

    @Override
    public void probeAnswered() {}

    @Override
    public void connectionChanged() {
        writerAwake = true;
        timerAwake = true;
        acceptorParked = false;
        Arrays.fill(openerParked, false);
    }
}
