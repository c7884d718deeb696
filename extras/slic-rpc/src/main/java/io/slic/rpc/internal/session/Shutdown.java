package io.slic.rpc.internal.session;

import io.slic.ConnectionEndedException;
import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.SocketTimeoutException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** The graceful shutdown of icerpc, which is the same whichever side begins. It runs on a thread of its own. */
final class Shutdown {
    private static final long FIRST_PAUSE = TimeUnit.MICROSECONDS.toNanos(250);
    private static final long LONGEST_PAUSE = TimeUnit.MILLISECONDS.toNanos(50);

    private final SlicConnection connection;
    private final ControlStreams control;
    private final Admission admission;
    private final Attempts attempts;
    private final CompletableFuture<ConnectionEndedException> ended;
    private final CompletableFuture<Boolean> outcome = new CompletableFuture<>();
    private final AtomicReference<Deadline> callsDeadline = new AtomicReference<>(Deadline.never());
    private final Thread thread = Thread.ofVirtual().name("slic-rpc-shutdown").unstarted(this::run);
    private volatile boolean peerFinished;

    Shutdown(SlicConnection connection, ControlStreams control, Admission admission, Attempts attempts) {
        this.connection = connection;
        this.control = control;
        this.admission = admission;
        this.attempts = attempts;
        this.ended = connection.whenEnded();
    }

    /** Begins, or brings the deadline forward. The future tells whether the connection closed with every call done. */
    CompletableFuture<Boolean> begin(Deadline forCalls) {
        callsDeadline.accumulateAndGet(forCalls, (one, other) -> one.nanosLeft() <= other.nanosLeft() ? one : other);
        if (attempts.stopOpening()) {
            thread.start();
        }
        LockSupport.unpark(thread);
        return outcome;
    }

    void onPeerFinished() {
        peerFinished = true;
        LockSupport.unpark(thread);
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
        Deadline patience = Deadline.after(RpcSession.PATIENCE);
        for (long pause = FIRST_PAUSE; !condition.getAsBoolean(); pause = Math.min(2 * pause, LONGEST_PAUSE)) {
            if (ended.isDone()) {
                throw ended.join();
            }
            boolean busy = control.areOthersOpen();
            if (busy) {
                patience = Deadline.after(RpcSession.PATIENCE);
            }
            if (busy ? callsDeadline.get().hasPassed() : patience.hasPassed()) {
                throw new IOException("the connection was shut down", timeout(waitingFor));
            }
            LockSupport.parkNanos(pause);
        }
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
