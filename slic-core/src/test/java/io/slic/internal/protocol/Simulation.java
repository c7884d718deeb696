package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.SECOND;
import static io.slic.internal.wire.Frame.NO_CODE;
import static io.slic.internal.wire.TestWire.parameters;

import io.slic.internal.wire.Parameters;
import io.slic.internal.wire.ResumeToken;
import java.security.SecureRandom;
import java.util.List;
import java.util.random.RandomGenerator;

/** Two honest engines on one thread and a fake clock. The generator decides everything, so a seed replays a run. */
final class Simulation {
    private static final int STEPS = 300;
    private static final int PATIENCE = 100_000;
    private static final int RESUME_MILLIS = 25_000;
    private static final ResumeToken TOKEN = ResumeToken.random(new SecureRandom());
    private static final int GO_AWAY_BIT = 1 << 3;
    private static final int RECEIPTS_BIT = 1 << 4;
    private static final int CONNECTION_CREDIT_BIT = 1 << 6;

    private final RandomGenerator random;
    private final Budget sharedBudget;
    private final HeapAccount heap;
    private final boolean alwaysFull;
    private final List<SimulatedSide> sides;
    private final boolean mayEndEarly;

    /** Most runs move few bytes through small windows, which meets the same limits far sooner. */
    private final int sizeBits;

    private long now;
    private long heldByOthers;

    /** Null unless the connection can resume. */
    private final SimulatedRedial redial;

    Simulation(RandomGenerator random) {
        this.random = random;
        this.sizeBits = random.nextInt(16) == 0 ? 17 : 12;
        this.sharedBudget = new Budget(size(random, 20) - 1, null);
        this.heap = new HeapAccount(random.nextInt(4) == 0 ? 1L << (15 + random.nextInt(10)) : 1L << 30);
        this.alwaysFull = random.nextInt(8) == 0;
        setHeldByOthers(alwaysFull ? heap.heap : 0);
        long clients = extensions();
        long servers = extensions();
        // What is shed of a peer without connection credit is aborted, and so lies outside the delivery rule.
        boolean shedsLoad = (clients & servers & CONNECTION_CREDIT_BIT) != 0 && random.nextBoolean();
        boolean resumes = clients == servers && clients == 127 && random.nextBoolean();
        this.sides = List.of(newSide(true, clients, false, resumes), newSide(false, servers, shedsLoad, resumes));
        this.redial = resumes ? new SimulatedRedial(sides.get(0), sides.get(1), random) : null;
        this.mayEndEarly = random.nextBoolean();
        long skipped = List.of(0L, 15L, 4095L, (1L << 28) - 1).get(random.nextInt(4));
        for (int i = 0; i < 2; i++) {
            SimulatedSide side = sides.get(i);
            side.peer = sides.get(1 - i);
            side.outbox = side.peer.inbox;
            side.auditor = new WireAuditor(side.peer.settings.parameters(), side.hasConnectionCredit());
            side.engine.streams().skipIds(skipped);
            side.engine.start();
        }
    }

    static void require(boolean condition, String complaint) {
        if (!condition) {
            throw new AssertionError(complaint);
        }
    }

    /** From 1 to 2^bits, with small sizes as likely as large ones. */
    static int size(RandomGenerator random, int bits) {
        return 1 + random.nextInt(1 << random.nextInt(bits + 1));
    }

    /** Returns how many directions were read to a clean end. */
    long run() {
        for (int step = 0; step < STEPS; step++) {
            now += random.nextInt(1 << random.nextInt(21));
            SimulatedSide side = sides.get(random.nextInt(2));
            act(side);
            check(side);
            if (redial != null) {
                actOnSockets();
            }
        }
        if (redial != null) {
            redial.endSilence();
        }
        settle();
        checkCutsWereMended();
        boolean healthy = sides.stream().allMatch(side -> side.engine.isOpen() && !side.severed);
        boolean completed = healthy && random.nextBoolean();
        if (completed) {
            completeEveryStream();
        }
        SimulatedSide first = sides.get(random.nextInt(2));
        close(first, 0);
        if (first.severed || first.peer.severed) {
            close(first.peer, 0);
        }
        pause(redial == null ? 30 * SECOND : 60 * SECOND);
        settle();
        sides.forEach(side -> require(side.engine.isEnded(), "the connection never ended"));
        sides.forEach(this::leave);
        sides.forEach(this::readWhatIsKept);
        sides.forEach(side -> checkPromises(side, completed));
        sides.forEach(this::checkEverythingIsBack);
        long capacity = sharedBudget.capacity();
        require(sharedBudget.take(capacity) == capacity, "the shared budget leaked");
        sides.forEach(side -> side.engine.heap().close());
        require(heap.total.get() == heldByOthers && heap.creditors.get() == 0, "the heap account leaked");
        return sides.stream()
                .flatMap(side -> side.streams.stream())
                .filter(each -> each.story.sawEnd)
                .count();
    }

    private SimulatedSide newSide(boolean client, long extensions, boolean shedsLoad, boolean resumes) {
        int window = 1023 + size(random, sizeBits);
        int maxWindow = window - 1 + size(random, 20);
        int message = Math.min(maxWindow, window - 1 + size(random, sizeBits + 2));
        // As with the real options, only a connection that shares no budget has flights beyond its initial window.
        boolean sharesBudget = random.nextBoolean();
        var terms = new Parameters.CreditTerms(
                size(random, sizeBits + 2) + (random.nextBoolean() ? ConnectionCredit.RESERVE : 0),
                sharesBudget ? window : message,
                random.nextInt(6));
        var parameters = new Parameters(
                random.nextInt(6),
                random.nextInt(4),
                random.nextBoolean() ? 0 : 2000 + random.nextInt(5000),
                window,
                1023 + size(random, 16),
                extensions,
                (extensions & CONNECTION_CREDIT_BIT) == 0 ? Parameters.CreditTerms.NONE : terms);
        var settings = new Settings(
                client,
                random.nextInt(4) > 0,
                parameters,
                maxWindow,
                message,
                64 * 1024,
                shedsLoad,
                60 * SECOND,
                10 * SECOND,
                60 * SECOND);
        var budget = new Budget(size(random, 20) - 1, sharesBudget ? sharedBudget : null);
        var resumeTerms = resumes
                ? new Parameters.ResumeTerms(RESUME_MILLIS, client ? null : TOKEN)
                : Parameters.ResumeTerms.NONE;
        return new SimulatedSide(settings, resumeTerms, budget, heap, random);
    }

    /** Today's, those of releases 0.2.0 and 0.1.0, none, or any at all. */
    private long extensions() {
        return List.of(127, 127, 127, 127, 127, 127, 63, 15, 0, random.nextInt(128))
                .get(random.nextInt(10));
    }

    /** The process's other connections take memory, or give it back. */
    private void setHeldByOthers(long bytes) {
        heap.total.addAndGet(bytes - heldByOthers);
        heldByOthers = bytes;
    }

    /** With a heap that was full from the start, a peer with connection credit gets no more than a trickle. */
    private void checkHeapBound(SimulatedSide side) {
        if (alwaysFull && side.hasConnectionCredit()) {
            long reading =
                    side.streams.stream().filter(each -> each.triedToRead).count();
            Counters counters = side.engine.counters();
            require(
                    counters.bufferedBytes + counters.promisedBytes <= (reading + 3) * HeapShare.TRICKLE,
                    "a full heap took more than a trickle");
        }
    }

    private void act(SimulatedSide side) {
        int choice = random.nextInt(200);
        if (choice < 45) {
            side.runWriter(now);
        } else if (choice < 85) {
            side.runReader(now, random.nextBoolean());
        } else if (choice < 89) {
            settle();
            check(side.peer);
            if (sides.stream().allMatch(each -> each.engine.isOpen() && each.isLinked())) {
                sides.forEach(each -> each.streams.forEach(SimulatedStream::checkNotStarved));
            }
        } else if (choice == 89 && !alwaysFull) {
            setHeldByOthers(random.nextBoolean() ? 0 : heap.heap / 16 * random.nextInt(12));
        } else if (choice < 103) {
            side.open(random.nextInt(3) == 0);
        } else if (choice < 117) {
            side.accept();
        } else if (choice < 197) {
            if (!side.streams.isEmpty()) {
                int recent = Math.min(side.streams.size(), 5);
                useStream(side, side.streams.get(side.streams.size() - 1 - random.nextInt(recent)));
            }
        } else if (side.engine.isEstablished()) {
            useConnection(side);
            check(side.peer);
        }
    }

    private void actOnSockets() {
        int choice = random.nextInt(60);
        if (choice == 0) {
            redial.disturb(now);
        } else if (choice < 15) {
            redial.step(now);
        }
        check();
    }

    /** Only a long silence, or a server's lack of memory, excuses a connection that cuts alone have ended. */
    private void checkCutsWereMended() {
        if (redial == null
                || mayEndEarly
                || redial.wasSilent
                || redial.wasCutInHandshake
                || sides.get(1).settings.shedsLoad()) {
            return;
        }
        require(sides.stream().allMatch(side -> side.engine.isOpen() && side.isLinked()), "a cut was not mended");
    }

    /** How often the connection went over to a new socket. */
    int resumptions() {
        return redial == null ? 0 : redial.resumptions;
    }

    private void useStream(SimulatedSide side, SimulatedStream stream) {
        long code = random.nextBoolean() ? NO_CODE : random.nextLong(1L << 62);
        int choice = random.nextInt(50);
        switch (choice) {
            case 0 -> stream.abort(code);
            case 1 -> stream.abortOutput(code);
            case 2 -> stream.stop(code);
            case 3, 4 -> stream.close();
            case 5, 6, 7, 8 -> stream.finish();
            case 9, 10 -> stream.flush();
            case 11, 12 -> stream.stream.output().setUrgency(random.nextInt(Stream.URGENCIES));
            case 13, 14, 15 -> stream.lend(size(random, sizeBits), () -> side.runWriter(now));
            default -> {
                if (choice < 30) {
                    stream.write(size(random, sizeBits), choice % 4 == 0);
                } else {
                    stream.read(size(random, sizeBits), now);
                }
            }
        }
    }

    private void useConnection(SimulatedSide side) {
        Closing closing = side.engine.closing();
        switch (random.nextInt(mayEndEarly ? 16 : 4)) {
            case 0, 1 -> side.engine.pings().probe(now);
            case 2 -> pause(random.nextLong(12 * SECOND));
            case 3 -> side.engine.onResumed(now);
            case 4, 5, 6 -> close(side, random.nextBoolean() ? 0 : 9);
            case 7, 8 -> sides.forEach(each -> close(each, 0));
            case 9, 10 -> side.close(() -> closing.drain(now + random.nextLong(SECOND)));
            case 11 -> {
                side.oracle.aborted |= closing.cause() == null;
                closing.abort();
            }
            case 12 -> cutForGood(List.of(side));
            case 13, 14 -> cutForGood(sides);
            default -> {
                if (side.streams.stream().allMatch(each -> each.stream.isLocal())) {
                    side.oracle.refused = true;
                    close(side, Ending.BUSY_CODE);
                }
            }
        }
    }

    private void cutForGood(List<SimulatedSide> deaf) {
        deaf.forEach(side -> side.cutInput(true));
        if (redial != null) {
            redial.networkIsDown = true;
        }
    }

    private void close(SimulatedSide side, long code) {
        side.close(() -> side.engine.closing().close(code, now));
    }

    /** The application closes some streams, as it would on its way out, and then the connection. */
    private void leave(SimulatedSide side) {
        for (SimulatedStream each : side.streams) {
            switch (random.nextInt(8)) {
                case 0 -> each.close();
                case 1 -> each.read(1, now);
                default -> {}
            }
        }
        close(side, 0);
    }

    /** Runs the readers and writers until none has anything to do. */
    private void settle() {
        for (int left = PATIENCE; left > 0; left--) {
            boolean moved = redial != null && redial.step(now);
            for (SimulatedSide side : sides) {
                moved |= side.runWriter(now);
                moved |= side.runReader(now, false);
            }
            if (!moved) {
                return;
            }
        }
        throw new AssertionError("the engines never fall silent");
    }

    /** The applications do nothing for a while, and the link works. */
    private void pause(long nanos) {
        long end = now + nanos;
        while (true) {
            settle();
            long due = Math.min(sides.get(0).runTimer(now), sides.get(1).runTimer(now));
            settle();
            check();
            if (now == end || sides.stream().allMatch(side -> side.engine.isEnded())) {
                return;
            }
            now = Math.max(now, Math.min(due, Math.min(end, now + SECOND)));
        }
    }

    private void check() {
        sides.forEach(this::check);
    }

    private void check(SimulatedSide side) {
        side.runTimer(now);
        side.checkInvariants(now);
        checkHeapBound(side);
    }

    /** With no more aborts or closes, every stream must run to its end and give its slot back. */
    private void completeEveryStream() {
        sides.forEach(side -> side.streams.forEach(SimulatedStream::finish));
        // Under a full heap, queued bytes move a trickle at a time.
        for (int round = 0, quiet = 0; quiet < 4; round++) {
            require(round < 100, "queued bytes never left");
            quiet = sides.stream().anyMatch(side -> side.engine.counters().unpaidBytes > 0) ? 0 : quiet + 1;
            settle();
            for (SimulatedSide side : sides) {
                readWhatIsKept(side);
                side.streams.forEach(SimulatedStream::finish);
            }
            check();
        }
        for (SimulatedSide side : sides) {
            require(side.engine.counters().openStreams == 0, "a stream is stuck");
            for (SimulatedStream each : side.streams) {
                boolean undisturbed = each.peer != null
                        && !each.peer.story.gaveUp
                        && !each.story.declined
                        && !wasWithdrawn(each.peer.stream);
                require(!undisturbed || !each.stream.hasInput() || each.story.sawEnd, "a clean stream did not arrive");
            }
        }
    }

    private static boolean wasWithdrawn(Stream stream) {
        Ending failure = stream.output().failure();
        return failure != null && failure.kind() == Ending.Kind.STREAM_WITHDRAWN;
    }

    private void readWhatIsKept(SimulatedSide side) {
        while (side.engine.hasUnaccepted()) {
            side.accept();
        }
        for (SimulatedStream each : side.streams) {
            each.read(Integer.MAX_VALUE, now);
            each.read(1, now);
        }
    }

    private void checkPromises(SimulatedSide side, boolean completed) {
        for (SimulatedStream each : side.streams) {
            Ending failure = each.stream.firstFailure();
            boolean retried = each.stream.isLocal() && failure != null && failure.neverProcessed();
            require(!retried || each.peer == null, "a processed stream is retried");
            each.story.wasAnswered = each.peer != null
                    && each.peer.story.wrote
                    && each.stream.input().lastReceived();
        }
        long agreed = side.settings.parameters().extensions()
                & side.peer.settings.parameters().extensions();
        boolean heardRefusal = side.engine.closing().cause().neverProcessed();
        side.oracle.check(side.peer.oracle, (agreed & RECEIPTS_BIT) != 0, heardRefusal);
        if (completed && side.settings.halfClose() && side.peer.settings.halfClose()) {
            side.oracle.checkNoFalseAlarm((agreed & GO_AWAY_BIT) != 0);
        }
    }

    private void checkEverythingIsBack(SimulatedSide side) {
        Counters counters = side.engine.counters();
        require(counters.openStreams == 0 && side.engine.streams().all().isEmpty(), "a slot leaked");
        require(
                counters.queuedBytes == 0 && counters.unpaidBytes == 0 && counters.bufferedBytes == 0,
                "a buffer leaked");
        require(counters.chunkBytes == 0 && counters.promisedBytes == 0, "memory is miscounted");
        require(counters.windowBytes == 0 && side.engine.budget().used() == 0, "credit leaked");
        require(side.engine.budget().claimants() == 0, "an ended stream still claims a share");
        require(side.engine.streams().sending().scheduler().isEmpty(), "a stream is still scheduled");
        require(counters.bytesReceived <= side.peer.engine.counters().bytesSent, "more was received than sent");
        require(
                counters.bytesReceived
                        >= side.streams.stream().mapToLong(each -> each.read).sum(),
                "bytes uncounted");
        require(counters.totalStreams >= side.streams.size(), "streams uncounted");
    }
}
