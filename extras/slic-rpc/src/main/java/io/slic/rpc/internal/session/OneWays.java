package io.slic.rpc.internal.session;

import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
import io.slic.rpc.internal.wire.Fields;
import io.slic.rpc.internal.wire.Header;
import io.slic.tcp.NeverProcessedException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Follows the one-way requests whose callers have moved on, until the peer has read each or its loss is noted. Each
 * holds a stream's slot, which bounds them.
 */
final class OneWays {
    private static final Header.OfResponse OK = new Header.OfResponse(0, "", Fields.NONE);

    /** Writes the request, and gives the future of {@link Call#send}. */
    interface Sending extends CallWaits.Blocking<CompletableFuture<?>> {}

    private final Set<CompletableFuture<Boolean>> pending = ConcurrentHashMap.newKeySet();
    private @Nullable Throwable firstLoss;
    private long losses;

    /** Blocks for the first sending. After a refusal, {@code again} gives the next one, or null to give up. */
    @SuppressWarnings("UndefinedEquals") // The futures are told apart by identity.
    Call.Reply send(Call call, Sending first, Function<NeverProcessedException, @Nullable Sending> again)
            throws IOException {
        var done = new CompletableFuture<Boolean>();
        pending.add(done);
        var unused = done.thenRun(() -> {
            pending.remove(done);
            call.settle();
        });
        try {
            follow(first.get(), done, again);
            call.leaveGate();
        } catch (IOException | RuntimeException | Error failure) {
            done.complete(false);
            throw failure;
        }
        return new Call.Reply(OK, InputStream.nullInputStream());
    }

    /** Returns whether none is left. */
    boolean await(Deadline deadline) throws InterruptedIOException {
        return Waiting.forAll(pending.stream(), deadline, "one-way requests to be read");
    }

    /** Throws, once, if any may have been lost. The connections have ended, so the news is on its way. */
    void report() throws IOException {
        await(Deadline.after(RpcSession.PATIENCE));
        synchronized (this) {
            Throwable cause = firstLoss;
            long count = losses;
            firstLoss = null;
            losses = 0;
            if (cause != null) {
                String subject = count == 1 ? "a one-way request" : count + " one-way requests";
                throw new IOException(subject + " may not have been delivered: " + cause.getMessage(), cause);
            }
        }
    }

    private void follow(
            CompletableFuture<?> receipt,
            CompletableFuture<Boolean> done,
            Function<NeverProcessedException, @Nullable Sending> again) {
        var unused = receipt.whenComplete((read, failure) -> {
            Sending next = failure instanceof NeverProcessedException refusal ? again.apply(refusal) : null;
            if (next == null) {
                finish(done, failure);
                return;
            }
            Thread.ofVirtual().name("slic-rpc-resend").start(() -> {
                try {
                    follow(next.get(), done, again);
                } catch (IOException | RuntimeException | Error unsent) {
                    finish(done, unsent);
                }
            });
        });
    }

    private void finish(CompletableFuture<Boolean> done, @Nullable Throwable loss) {
        if (loss != null) {
            RpcSession.LOG.log(Level.DEBUG, "a one-way request may not have been delivered", loss);
            synchronized (this) {
                firstLoss = firstLoss == null ? loss : firstLoss;
                losses++;
            }
        }
        done.complete(loss == null);
    }
}
