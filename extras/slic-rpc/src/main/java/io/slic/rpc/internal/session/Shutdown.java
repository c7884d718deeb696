package io.slic.rpc.internal.session;

import io.slic.ConnectionEndedException;
import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.internal.loop.Carriers;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.SocketTimeoutException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;

/** The graceful shutdown of icerpc, which is the same whichever side begins. It runs on a thread of its own. */
final class Shutdown {

    private final SlicConnection connection;
    private final ControlStreams control;
    private final Admission admission;
    private final Attempts attempts;
    private final CallGate gate;
    private final CompletableFuture<ConnectionEndedException> ended;
    private final CompletableFuture<Boolean> outcome = new CompletableFuture<>();
    private final AtomicReference<Deadline> callsDeadline = new AtomicReference<>(Deadline.never());
    private final CompletableFuture<Boolean> begun = new CompletableFuture<>();
    private volatile boolean peerFinished;

    Shutdown(SlicConnection connection, ControlStreams control, Admission admission, Attempts attempts, CallGate gate) {
        this.gate = gate;
        this.connection = connection;
        this.control = control;
        this.admission = admission;
        this.attempts = attempts;
        this.ended = connection.whenEnded();
    }

    /** Begins, or brings the deadline forward. The future tells whether the connection closed with every call done. */
    CompletableFuture<Boolean> begin(Deadline forCalls) {
        callsDeadline.accumulateAndGet(forCalls, (one, other) -> one.nanosLeft() <= other.nanosLeft() ? one : other);
        var unused = gate.close().thenRun(attempts.changed::wake);
        if (attempts.stopOpening()) {
            begun.complete(true);
            Carriers.SHARED.execute(this::run);
        }
        attempts.changed.wake();
        return outcome;
    }

    void whenBegun(Runnable action) {
        var unused = begun.thenRun(action);
    }

    void onPeerFinished() {
        peerFinished = true;
        attempts.changed.wake();
    }

    private void run() {
        try {
            takeSteps();
            close(0);
            outcome.complete(true);
        } catch (IOException failure) {
            RpcSession.LOG.log(Level.DEBUG, () -> connection + " did not finish its shutdown", failure);
            attempts.abandonCalls(failure);
            close(SlicConnection.CODE_ABORTED);
            // The peer's Close may come in place of the end of its control stream.
            ConnectionEndedException end = ended.join();
            outcome.complete(
                    end.reason() == SlicException.Reason.CLOSED && end.code().orElse(0) == 0);
        } finally {
            if (outcome.complete(false)) {
                connection.abort();
            }
        }
    }

    private void takeSteps() throws IOException {
        Connections.control(connection).onStreamEnds(attempts.changed::wake);
        var unused = ended.thenRun(attempts.changed::wake);
        await(() -> attempts.isPeerGoingAway() || gate.close().isDone(), "started calls to be sent");
        // IceRPC stops accepting when it reads GoAway, and could refuse a one-way request that came before it.
        await(() -> attempts.isPeerGoingAway() || !attempts.hasOneWay(), "one-way requests to be read");
        control.send(admission.close(Connections.control(connection)));
        await(attempts::isPeerGoingAway, "the peer's GoAway");
        await(() -> !control.areOthersOpen(), "calls to end");
        control.finish();
        await(() -> peerFinished, "the end of the peer's control stream");
    }

    /** Open calls have until their deadline. With none open, the peer has the usual patience for each step. */
    private void await(BooleanSupplier condition, String waitingFor) throws IOException {
        while (!condition.getAsBoolean()) {
            if (ended.isDone()) {
                throw ended.join();
            }
            boolean busy = isBusy();
            Deadline forCalls = callsDeadline.get();
            BooleanSupplier news = () -> condition.getAsBoolean()
                    || ended.isDone()
                    || isBusy() != busy
                    || !forCalls.equals(callsDeadline.get());
            if (!attempts.changed.await(news, busy ? forCalls : Deadline.after(RpcSession.PATIENCE), waitingFor)
                    && isBusy() == busy) {
                throw new IOException("the connection was shut down", timeout(waitingFor));
            }
        }
    }

    private boolean isBusy() {
        return control.areOthersOpen() || !gate.close().isDone();
    }

    /** Each call learns of its own loss, so what Slic reports of them all adds nothing. */
    private void close(long code) {
        try {
            connection.close(code);
        } catch (IOException undelivered) {
            RpcSession.LOG.log(Level.DEBUG, () -> connection + " did not close cleanly", undelivered);
        }
    }

    private static SocketTimeoutException timeout(String waitingFor) {
        return new SocketTimeoutException("timed out waiting for " + waitingFor);
    }
}
