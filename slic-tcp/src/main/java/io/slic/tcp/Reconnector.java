package io.slic.tcp;

import static io.slic.tcp.Transports.LOG;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicOptions;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.ConnectException;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one connection for all callers. Connecting runs on a thread of its own, one round of the addresses at a time,
 * so that no caller's timeout or interrupt spoils it for the others.
 */
final class Reconnector {
    /** How a round ended with no connection. It is hopeless if no address failed in a way that waiting could cure. */
    private record FailedRound(SocketAddress address, Throwable cause, boolean hopeless) {
        String describe() {
            return "cannot connect to " + address + ": " + PeerText.escape(String.valueOf(cause.getMessage()));
        }
    }

    private final List<SocketAddress> addresses;
    private final @Nullable SlicTls tls;
    private final SlicOptions options;
    private final ConnectionHook hook;
    private final Set<SlicConnection> live = ConcurrentHashMap.newKeySet();

    // Used by the one thread that is connecting.
    private final Backoff backoff;
    private Deadline nextAttempt = Deadline.after(Duration.ZERO);
    private Deadline provenBy = Deadline.never();

    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();
    private volatile @Nullable SlicConnection current;
    private @Nullable Thread connecting;
    private @Nullable FailedRound lastRound;
    private boolean closed;

    Reconnector(
            List<SocketAddress> addresses,
            @Nullable SlicTls tls,
            SlicOptions options,
            ConnectionHook hook,
            Backoff backoff) {
        this.addresses = addresses;
        this.tls = tls;
        this.options = options;
        this.hook = hook;
        this.backoff = backoff;
    }

    /** Gives the open connection, or one just made. Without persistence, one failed round is final. */
    SlicConnection get(Deadline deadline, boolean persistent) throws IOException {
        SlicConnection known = current;
        if (known != null && known.isOpen()) {
            return known;
        }
        lock.lock();
        try {
            return awaitSuccessorOf(known, deadline, persistent);
        } catch (InterruptedException interrupt) {
            throw Waits.interrupted("a connection");
        } finally {
            lock.unlock();
        }
    }

    /** Makes no more connections, and returns those that have not ended. */
    List<SlicConnection> stop() {
        lock.lock();
        try {
            closed = true;
            current = null;
            if (connecting != null) {
                connecting.interrupt();
            }
            changed.signalAll();
            return List.copyOf(live);
        } finally {
            lock.unlock();
        }
    }

    private SlicConnection awaitSuccessorOf(@Nullable SlicConnection stale, Deadline deadline, boolean persistent)
            throws IOException, InterruptedException {
        FailedRound seen = lastRound;
        while (!closed) {
            SlicConnection latest = current;
            if (latest != null && !latest.equals(stale)) {
                return latest;
            }
            FailedRound failed = lastRound;
            if (failed != null && !failed.equals(seen) && (failed.hopeless() || !persistent)) {
                throw causedBy(new ConnectException(failed.describe()), failed);
            }
            if (connecting == null) {
                current = null;
                connecting = Thread.ofVirtual().name("slic-connect").start(() -> runRound(latest));
            }
            if (deadline.hasPassed()) {
                String detail = failed == null ? "" : "; " + failed.describe();
                throw causedBy(new SocketTimeoutException("timed out waiting for a connection" + detail), failed);
            }
            changed.awaitNanos(deadline.left().toNanos());
        }
        throw new SocketException("the client is closed");
    }

    private void runRound(@Nullable SlicConnection previous) {
        SlicConnection made = null;
        FailedRound failed = null;
        try {
            if (previous != null) {
                judge(previous);
            }
            for (int left = addresses.size(); left > 0 && made == null; left--) {
                Thread.sleep(nextAttempt.left());
                SocketAddress address = addresses.get(backoff.nextAddress());
                try {
                    made = connect(address);
                } catch (InterruptedException stopped) {
                    throw stopped;
                } catch (Exception | Error cause) {
                    failed =
                            new FailedRound(address, cause, isHopeless(cause) && (failed == null || failed.hopeless()));
                    LOG.log(Level.DEBUG, failed::describe);
                    nextAttempt = Deadline.after(backoff.onFailure());
                }
            }
        } catch (InterruptedException stopped) {
            Thread.currentThread().interrupt();
        } finally {
            publish(made, failed);
        }
    }

    /** A server that answers and then closes at once, as a busy one does, must not be dialled in a tight loop. */
    private void judge(SlicConnection previous) {
        if (previous.statistics().bytesReceived() > 0 || provenBy.hasPassed()) {
            backoff.onSuccess();
        } else {
            nextAttempt = Deadline.after(backoff.onFailure());
        }
    }

    private SlicConnection connect(SocketAddress address) throws Exception {
        SlicConnection connection = SlicTcp.dial(address, tls, options);
        try {
            hook.onConnection(connection);
        } catch (Exception | Error refusal) {
            connection.abort();
            throw refusal;
        }
        provenBy = Deadline.after(backoff.longest());
        return connection;
    }

    private void publish(@Nullable SlicConnection made, @Nullable FailedRound failed) {
        lock.lock();
        try {
            connecting = null;
            lastRound = made == null ? failed : null;
            changed.signalAll();
            if (made != null && !closed) {
                current = made;
                live.add(made);
                var unused = made.whenEnded().thenRun(() -> live.remove(made));
                return;
            }
        } finally {
            lock.unlock();
        }
        if (made != null) {
            made.abort();
        }
    }

    private static boolean isHopeless(@Nullable Throwable failure) {
        return switch (failure) {
            case null -> false;
            case CertificateException certificate -> true;
            case SlicException slic when slic.reason() == SlicException.Reason.PROTOCOL_ERROR -> true;
            case SlicException slic when slic.reason() == SlicException.Reason.UNSUPPORTED_VERSION -> true;
            // The JDK has no type for an alert, by which a server rejects our certificate or our protocols.
            case SSLHandshakeException tls when String.valueOf(tls.getMessage()).contains("fatal alert") -> true;
            default -> isHopeless(failure.getCause());
        };
    }

    private static IOException causedBy(IOException failure, @Nullable FailedRound round) {
        if (round != null) {
            failure.initCause(round.cause());
        }
        return failure;
    }
}
