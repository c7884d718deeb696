package io.slic.tcp.internal.dial;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.slic.internal.support.Deadline;
import io.slic.internal.support.Quietly;
import io.slic.internal.support.Waiting;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;

/** Looks a name up, and blocks for the {@link Race} of its addresses. */
public final class Dialer {
    private Dialer() {}

    /**
     * Makes a plain TCP or Unix connection, in blocking mode. The filter judges the very IP addresses that are then
     * dialled. The lookup gets the timeout, and so does each address.
     *
     * @throws AddressNotAllowedException if the filter allows none
     */
    public static SocketChannel connect(SocketAddress address, Predicate<InetAddress> allowed, Duration timeout)
            throws IOException {
        Target target = Target.of(address, null);
        List<SocketAddress> addresses = lookUpWithin(target, timeout).stream()
                .filter(each -> !(each instanceof InetSocketAddress inet) || allowed.test(inet.getAddress()))
                .toList();
        if (addresses.isEmpty()) {
            throw new AddressNotAllowedException(target);
        }
        if (addresses.size() == 1 && addresses.getFirst() instanceof InetSocketAddress only) {
            return connectAlone(only, timeout);
        }
        SocketChannel channel = race(
                target,
                addresses,
                DialPlan.of(
                        false,
                        timeout,
                        (socket, same, reached) -> CompletableFuture.completedFuture((SocketChannel) socket),
                        Quietly::close));
        try {
            channel.configureBlocking(true);
            return channel;
        } catch (IOException failure) {
            Quietly.close(channel);
            throw failure;
        }
    }

    public static <T> T connect(Target target, DialPlan<T> dialPlan) throws IOException {
        return race(target, target.lookUp(), dialPlan);
    }

    /** On a thread of its own, so that a name server that hangs pins no carrier and keeps no caller. */
    private static List<SocketAddress> lookUpWithin(Target target, Duration timeout) throws IOException {
        if (!target.needsLookup() || IpLiteral.parse(target.host()) != null) {
            return target.lookUp();
        }
        var lookup = target.lookUpInBackground();
        try {
            return lookup.get(Deadline.after(timeout).nanosLeft(), NANOSECONDS);
        } catch (TimeoutException late) {
            throw new SocketTimeoutException(
                    "looking up " + target.host() + " took longer than " + timeout.toMillis() + " ms");
        } catch (ExecutionException failed) {
            throw rethrow(requireNonNull(failed.getCause()));
        } catch (InterruptedException interrupt) {
            throw Waiting.interrupted("the addresses of " + target.host());
        } finally {
            lookup.cancel(false);
        }
    }

    /** A tunnel dials for every connection that it carries, and a race of one would cost it two changes of thread. */
    private static SocketChannel connectAlone(InetSocketAddress address, Duration timeout) throws IOException {
        SocketChannel channel = ConnectAttempt.open(address);
        try {
            channel.socket().connect(address, Math.clamp(timeout.toMillis(), 1, Integer.MAX_VALUE));
            return channel;
        } catch (ClosedByInterruptException interrupt) {
            throw Waiting.interrupted("a connection to " + address);
        } catch (IOException | RuntimeException | Error failure) {
            Quietly.close(channel);
            throw failure;
        }
    }

    private static <T> T race(Target target, List<SocketAddress> addresses, DialPlan<T> dialPlan) throws IOException {
        var race = Race.start(List.of(target), same -> CompletableFuture.completedFuture(addresses), dialPlan);
        try {
            return switch (race.get()) {
                case Race.Won<T> won -> won.prize();
                case Race.Lost<T> lost ->
                    throw rethrow(requireNonNull(lost.failures().get(target)));
            };
        } catch (ExecutionException broken) {
            throw rethrow(requireNonNull(broken.getCause()));
        } catch (InterruptedException interrupt) {
            race.cancel(false);
            var unused = race.thenAccept(result -> {
                if (result instanceof Race.Won<T> won) {
                    dialPlan.discard().accept(won.prize());
                }
            });
            throw Waiting.interrupted("a connection to " + target);
        }
    }

    private static IOException rethrow(Throwable failure) {
        return switch (failure) {
            case IOException io -> io;
            case RuntimeException unchecked -> throw unchecked;
            case Error error -> throw error;
            default -> new IOException(failure);
        };
    }
}
