package io.slic.internal.protocol;

import io.slic.internal.wire.ProtocolViolation;
import io.slic.internal.wire.ResumeFrames;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/** The new sockets of a {@link Simulation} that can resume. Any of them may be cut at any step, or reach the server late. */
final class SimulatedRedial {
    private static final class Attempt {
        final SimulatedPipe toServer = new SimulatedPipe();
        final SimulatedPipe toClient = new SimulatedPipe();
        ResumeFrames.Request request;
        boolean arrived;
    }

    private final SimulatedSide client;
    private final SimulatedSide server;
    private final RandomGenerator random;
    private final List<Attempt> abandoned = new ArrayList<>();
    private Attempt attempt;
    boolean networkIsDown;
    boolean wasSilent;
    boolean wasCutInHandshake;
    int resumptions;

    SimulatedRedial(SimulatedSide client, SimulatedSide server, RandomGenerator random) {
        this.client = client;
        this.server = server;
        this.random = random;
    }

    /** Takes the next step towards a new socket, and returns whether there was one. */
    boolean step(long now) {
        if (networkIsDown) {
            return false;
        } else if (attempt == null) {
            if (!client.engine.isSuspended()) {
                return false;
            }
            attempt = new Attempt();
            attempt.request = client.engine.resumption().nextRequest();
        } else if (!attempt.arrived) {
            if (!arrive(attempt, now)) {
                if (client.engine.isSuspended()) {
                    client.engine.forbidResuming("the server no longer knows it");
                }
                attempt = null;
            }
        } else {
            return takeAnswer(now);
        }
        return true;
    }

    void disturb(long now) {
        switch (random.nextInt(6)) {
            case 0 -> abandon();
            case 1 -> {
                if (!abandoned.isEmpty()) {
                    arrive(abandoned.remove(random.nextInt(abandoned.size())), now);
                }
            }
            default -> {
                boolean maySeemWell = random.nextInt(4) == 0;
                wasSilent |= maySeemWell;
                wasCutInHandshake |= !client.engine.isEstablished();
                for (SimulatedSide side : List.of(client, server)) {
                    // Before both sides have heard the other's terms, a cut is final.
                    side.severed |= !client.engine.isEstablished();
                    side.inbox.cut(random, maySeemWell);
                }
            }
        }
    }

    /** Lets each side find out that its socket is dead, as TCP's own timeouts would in the end. */
    void endSilence() {
        for (SimulatedSide side : List.of(client, server)) {
            side.inbox.endComing |= side.inbox.isCut;
        }
    }

    private void abandon() {
        if (attempt != null) {
            attempt.toServer.cut(random, false);
            attempt.toClient.cut(random, false);
            if (!attempt.arrived) {
                abandoned.add(attempt);
            }
            attempt = null;
        }
    }

    private boolean arrive(Attempt which, long now) {
        which.arrived = true;
        boolean taken = server.engine.resume(which.request, now);
        if (taken) {
            server.switchTo(which.toServer, which.toClient);
        }
        return taken;
    }

    private boolean takeAnswer(long now) {
        ByteBuffer body = attempt.toClient.takeFrame();
        if (body == null && !attempt.toClient.isCut) {
            return false;
        }
        try {
            if (body != null && client.engine.resume(ResumeFrames.Answer.decode(body), now)) {
                client.switchTo(attempt.toClient, attempt.toServer);
                attempt = null;
                resumptions++;
            }
        } catch (ProtocolViolation malformed) {
            throw new AssertionError(malformed);
        }
        abandon();
        return true;
    }
}
