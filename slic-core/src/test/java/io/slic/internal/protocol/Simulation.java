package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.SECOND;
import static io.slic.internal.wire.Frame.NO_CODE;
import static io.slic.internal.wire.TestWire.parameters;

import io.slic.internal.wire.Parameters;
import java.util.List;
import java.util.random.RandomGenerator;

/** Two honest engines on one thread and a fake clock. The generator decides everything, so a seed replays a run. */
final class Simulation {
    private static final int STEPS = 300;
    private static final int PATIENCE = 100_000;

    private final RandomGenerator random;
    private final Budget sharedBudget;
    private final List<SimulatedSide> sides;
    private final boolean mayEndEarly;
    private long now;

    Simulation(RandomGenerator random) {
        this.random = random;
        this.sharedBudget = new Budget(size(random, 20) - 1, null);
        this.sides = List.of(newSide(true), newSide(false));
        this.mayEndEarly = random.nextBoolean();
        long skipped = List.of(0L, 15L, 4095L, (1L << 28) - 1).get(random.nextInt(4));
        for (int i = 0; i < 2; i++) {
            SimulatedSide side = sides.get(i);
            side.peer = sides.get(1 - i);
            side.auditor = new WireAuditor(side.peer.engine.settings.parameters());
            side.engine.streams.skipIds(skipped);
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
            act(sides.get(random.nextInt(2)));
            check();
        }
        settle();
        if (sides.stream().allMatch(side -> side.engine.isOpen())) {
            completeEveryStream();
        }
        sides.get(random.nextInt(2)).engine.closing.close(0, now);
        pause(30 * SECOND);
        sides.forEach(side -> require(side.engine.isEnded(), "the connection never ended"));
        sides.forEach(this::readWhatIsKept);
        sides.forEach(this::checkPromises);
        sides.forEach(this::checkEverythingIsBack);
        long capacity = sharedBudget.capacity();
        require(sharedBudget.take(capacity) == capacity, "the shared budget leaked");
        sharedBudget.addClaimants(2);
        require(sharedBudget.share() == capacity / 2, "an ended stream still claims a share");
        return sides.stream()
                .flatMap(side -> side.streams.stream())
                .filter(each -> each.sawEnd)
                .count();
    }

    private SimulatedSide newSide(boolean client) {
        int window = 1023 + size(random, 17);
        var parameters = new Parameters(
                random.nextInt(6),
                random.nextInt(4),
                random.nextBoolean() ? 0 : 2000 + random.nextInt(5000),
                window,
                1023 + size(random, 16),
                random.nextBoolean() ? 15 : random.nextInt(16));
        var settings = new Settings(
                client,
                random.nextInt(4) > 0,
                parameters,
                window - 1 + size(random, 20),
                60 * SECOND,
                10 * SECOND,
                60 * SECOND);
        return new SimulatedSide(settings, new Budget(size(random, 20) - 1, sharedBudget), random);
    }

    private void act(SimulatedSide side) {
        int choice = random.nextInt(200);
        if (choice < 45) {
            side.runWriter(now);
        } else if (choice < 85) {
            side.runReader(now, random.nextBoolean());
        } else if (choice < 89) {
            settle();
        } else if (choice < 103) {
            side.open(random.nextInt(3) == 0);
        } else if (choice < 117) {
            side.accept();
        } else if (choice < 197) {
            if (!side.streams.isEmpty()) {
                int recent = Math.min(side.streams.size(), 5);
                useStream(side.streams.get(side.streams.size() - 1 - random.nextInt(recent)));
            }
        } else if (side.engine.isEstablished()) {
            useConnection(side);
        }
    }

    private void useStream(SimulatedStream stream) {
        long code = random.nextBoolean() ? NO_CODE : random.nextLong(1L << 62);
        int choice = random.nextInt(50);
        switch (choice) {
            case 0 -> stream.abort(code);
            case 1 -> stream.abortOutput(code);
            case 2 -> stream.stop(code);
            case 3, 4 -> stream.close();
            case 5, 6, 7, 8 -> stream.finish();
            case 9, 10 -> stream.flush();
            case 11, 12 -> stream.stream.setUrgency(random.nextInt(Stream.URGENCIES));
            default -> {
                if (choice < 30) {
                    stream.write(size(random, 17));
                } else {
                    stream.read(size(random, 17), choice % 3 == 0, now);
                }
            }
        }
    }

    private void useConnection(SimulatedSide side) {
        Closing closing = side.engine.closing;
        switch (random.nextInt(mayEndEarly ? 12 : 3)) {
            case 0, 1 -> side.engine.pings.probe(now);
            case 2 -> pause(random.nextLong(12 * SECOND));
            case 3, 4, 5, 6 -> closing.close(random.nextBoolean() ? 0 : 9, now);
            case 7, 8, 9 -> {
                side.mayHaveRefused = true;
                closing.drain(now + random.nextLong(SECOND));
            }
            case 10 -> closing.abort();
            default -> {
                if (!side.engine.streams.anyAccepted()) {
                    side.mayHaveRefused = true;
                    closing.close(Failure.BUSY_CODE, now);
                }
            }
        }
    }

    /** Runs the readers and writers until none has anything to do. */
    private void settle() {
        for (int left = PATIENCE; left > 0; left--) {
            boolean moved = false;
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
            if (now == end) {
                return;
            }
            now = Math.max(now, Math.min(due, Math.min(end, now + SECOND)));
        }
    }

    private void check() {
        for (SimulatedSide side : sides) {
            side.runTimer(now);
            side.checkInvariants(now);
        }
    }

    /** With no more aborts or closes, every stream must run to its end and give its slot back. */
    private void completeEveryStream() {
        sides.forEach(side -> side.streams.forEach(SimulatedStream::finish));
        for (int round = 0; round < 4; round++) {
            settle();
            for (SimulatedSide side : sides) {
                readWhatIsKept(side);
                side.streams.forEach(SimulatedStream::finish);
            }
            check();
        }
        for (SimulatedSide side : sides) {
            require(side.engine.counters.openStreams == 0, "a stream is stuck");
            for (SimulatedStream each : side.streams) {
                boolean undisturbed = each.peer != null && !each.peer.abortedOutput && !each.stoppedReading;
                require(!undisturbed || !each.stream.hasInput() || each.sawEnd, "a clean stream did not arrive");
            }
        }
    }

    private void readWhatIsKept(SimulatedSide side) {
        while (side.engine.hasUnaccepted()) {
            side.accept();
        }
        for (SimulatedStream each : side.streams) {
            each.read(Integer.MAX_VALUE, false, now);
            each.read(1, false, now);
        }
    }

    private void checkPromises(SimulatedSide side) {
        boolean reportedLoss = side.engine.takeLoss() != null;
        boolean peerEndedFirst = side.engine.closing.cause().byPeer();
        for (SimulatedStream each : side.streams) {
            Failure failure = each.stream.firstFailure();
            if (!each.stream.isLocal()) {
                continue;
            }
            require(failure == null || !failure.neverProcessed() || each.peer == null, "a processed stream is retried");
            boolean counted =
                    each.stream.output().lastSent() && !each.stream.input().lastReceived();
            boolean arrived = each.peer != null && (each.peer.sawEnd || each.peer.stoppedReading);
            // A peer that sent Close and then gave up waiting for our last frames cannot be told from one that took
            // them.
            boolean excused = side.peer.mayHaveRefused || peerEndedFirst;
            require(!counted || arrived || reportedLoss || excused, "a finished stream was lost in silence");
        }
    }

    private void checkEverythingIsBack(SimulatedSide side) {
        Counters counters = side.engine.counters;
        require(counters.openStreams == 0 && side.engine.streams.all().isEmpty(), "a slot leaked");
        require(counters.queuedBytes == 0 && counters.bufferedBytes == 0, "a buffer leaked");
        require(counters.windowBytes == 0 && side.engine.budget.used() == 0, "credit leaked");
        require(side.engine.scheduler.isEmpty(), "a stream is still scheduled");
        require(counters.bytesReceived <= side.peer.engine.counters.bytesSent, "more was received than sent");
        require(
                counters.bytesReceived
                        >= side.streams.stream().mapToLong(each -> each.read).sum(),
                "bytes uncounted");
        require(counters.totalStreams >= side.streams.size(), "streams uncounted");
    }
}
