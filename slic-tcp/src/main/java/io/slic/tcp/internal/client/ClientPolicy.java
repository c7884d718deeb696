package io.slic.tcp.internal.client;

import io.slic.SlicException;
import io.slic.internal.support.TlsRejectedException;
import io.slic.tcp.internal.dial.ProxyRefusedException;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.spi.RetryLoop;
import java.net.ProtocolException;
import java.net.SocketAddress;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * What a client decides about staying connected to a group of servers: which address, when to try again, what is
 * hopeless and when to let an old connection go. It has no threads and reads no clock; time comes in as nanoseconds.
 */
public final class ClientPolicy {
    /** After a hopeless failure a caller is kept no longer than this from a fresh answer, whatever the backoff. */
    static final Duration HOPELESS_PAUSE = Duration.ofMillis(500);

    /** For each connection that a client keeps, those that were told to go away and may still finish their streams. */
    static final int MAX_DRAINING = 16;

    /** Causes may form a ring. */
    private static final int MAX_CAUSES = 32;

    /** The first pause, and the most that doubling makes of it. */
    public record Backoff(Duration first, Duration longest) {}

    /** How a connection came to take no more streams. */
    enum Ending {
        /** The server had sent something on a stream. */
        SERVED,
        /** The server will not serve this client. */
        REFUSED,
        /** Neither, as when the server is busy. */
        UNUSED
    }

    private final List<Target> targets;
    private final Backoff backoff;
    private final RandomGenerator random;
    private final Map<Target, SocketAddress> lastAddresses = new HashMap<>();
    private @Nullable Target lastTarget;
    private int fruitlessConnections;
    private long ceiling;
    private long pausedAt;
    private long pause;
    private boolean hopeless;

    ClientPolicy(List<Target> targets, Backoff backoff, RandomGenerator random) {
        this.targets = targets;
        this.backoff = backoff;
        this.random = random;
        this.ceiling = backoff.first().toNanos();
    }

    /** The server that was used last comes last, since it has just failed us or sent us away. */
    List<Target> targetsInOrder() {
        return startingAfter(lastTarget, targets);
    }

    /** The same holds among the addresses of one name. */
    List<SocketAddress> addressesInOrder(Target target, List<SocketAddress> found) {
        return startingAfter(lastAddresses.get(target), found);
    }

    /** A further connection goes where the last one went, unless the name no longer has that address. */
    List<SocketAddress> addressesOfSameServer(Target target, List<SocketAddress> found) {
        SocketAddress last = lastAddresses.get(target);
        return last != null && found.contains(last) ? List.of(last) : found;
    }

    long nanosUntilAttempt(long now, boolean callerWaits) {
        long length = hopeless && callerWaits ? Math.min(pause, HOPELESS_PAUSE.toNanos()) : pause;
        return length == 0 ? 0 : Math.max(0, length - (now - pausedAt));
    }

    void onConnected(Target target, SocketAddress address) {
        lastTarget = target;
        lastAddresses.put(target, address);
        pause = 0;
    }

    /** Every target has failed. Returns whether that is hopeless, which it is if each failure is. */
    boolean onAllFailed(Collection<Throwable> failures, long now) {
        pause(failures.stream().allMatch(ClientPolicy::isHopeless), now);
        return hopeless;
    }

    /** Servers that answer and then close at once, as busy ones do, must not be dialled in a tight loop. */
    void onEnding(Ending ending, long connectedAt, long now) {
        if (ending == Ending.SERVED || now - connectedAt >= backoff.longest().toNanos()) {
            fruitlessConnections = 0;
            ceiling = backoff.first().toNanos();
        } else if (++fruitlessConnections >= targets.size()) {
            pause(ending == Ending.REFUSED, now);
        }
    }

    /** How many of the oldest connections that still carry streams must be closed under them. */
    static int drainingToClose(int draining, int kept) {
        return Math.max(0, draining - MAX_DRAINING * kept);
    }

    /** A close may take its whole timeout, so the old connections are bounded only if new ones wait for them. */
    static boolean mayConnect(int oldConnections, int kept) {
        return oldConnections < 2 * MAX_DRAINING * kept;
    }

    /** Whether the same attempt would fail again until someone changes a setting. */
    static boolean isHopeless(Throwable failure) {
        Throwable cause = failure;
        for (int depth = 0; cause != null && depth < MAX_CAUSES; depth++, cause = cause.getCause()) {
            boolean lasting = cause instanceof SlicException slic
                    ? slic.reason() == SlicException.Reason.PROTOCOL_ERROR
                            || slic.reason() == SlicException.Reason.UNSUPPORTED_VERSION
                            || RetryLoop.isRefusal(slic)
                    : cause instanceof CertificateException
                            || cause instanceof TlsRejectedException
                            || cause instanceof ProxyRefusedException
                            || cause instanceof ProtocolException;
            if (lasting) {
                return true;
            }
        }
        return false;
    }

    /** The pause is jittered, so that clients which failed together drift apart. */
    private void pause(boolean forHopeless, long now) {
        hopeless = forHopeless;
        fruitlessConnections = 0;
        pausedAt = now;
        pause = random.nextLong(ceiling / 2, ceiling + 1);
        ceiling = Math.min(2 * ceiling, backoff.longest().toNanos());
    }

    private static <T> List<T> startingAfter(@Nullable T last, List<T> all) {
        List<T> turned = new ArrayList<>(all);
        Collections.rotate(turned, -(turned.indexOf(last) + 1));
        return turned;
    }
}
