package io.slic.tcp.internal.dial;

import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.support.Quietly;
import java.io.Closeable;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Races addresses as RFC 8305 does: each starts when the one before has failed or has had its head start, and the first
 * to finish ends the rest. A name is looked up when its turn comes, and a slow lookup is overtaken like a slow address.
 * A race lives on the loop.
 */
public final class Race<T> {
    /** The RFC's Connection Attempt Delay. */
    static final Duration HEAD_START = Duration.ofMillis(250);

    /** How a race ended. */
    public sealed interface Result<T> {}

    /** The address is the one that the socket connected to. */
    public record Won<T>(Target target, SocketAddress address, T prize) implements Result<T> {}

    /** For each target, the failure that says most: that of the address which got furthest. */
    public record Lost<T>(Map<Target, Throwable> failures) implements Result<T> {}

    private final DialPlan<T> dialPlan;
    private final Function<Target, CompletableFuture<List<SocketAddress>>> lookup;
    private final CompletableFuture<Result<T>> result = new CompletableFuture<>();
    private final Deque<Runnable> waiting = new ArrayDeque<>();
    private final List<CompletableFuture<?>> stages = new ArrayList<>();
    private final List<LoopExecutor.Timer> retries = new ArrayList<>();
    private final Map<Target, Throwable> failures = new LinkedHashMap<>();
    private final Set<Target> reached = new HashSet<>();
    private LoopExecutor.@Nullable Timer nextStart;

    /** The names and addresses that have yet to fail for the first time. */
    private int undecided;

    private Race(DialPlan<T> dialPlan, Function<Target, CompletableFuture<List<SocketAddress>>> lookup) {
        this.dialPlan = dialPlan;
        this.lookup = lookup;
    }

    /** Any thread may start a race or cancel it. The lookup gives one address or more, and must not block. */
    public static <T> CompletableFuture<Result<T>> start(
            List<Target> targets,
            Function<Target, CompletableFuture<List<SocketAddress>>> lookup,
            DialPlan<T> dialPlan) {
        var race = new Race<>(dialPlan, lookup);
        targets.forEach(target -> race.waiting.add(() -> race.lookUp(target)));
        race.undecided = targets.size();
        var unused = race.result.whenCompleteAsync((result, failure) -> race.stopTheRest(), LoopExecutor.SHARED);
        dialPlan.starter().execute(() -> race.guard(race::startNext));
        return race.result;
    }

    private void startNext() {
        cancelNextStart();
        Runnable next = waiting.poll();
        if (next != null) {
            nextStart = LoopExecutor.SHARED.schedule(HEAD_START, () -> guard(this::startNext));
            next.run();
        }
    }

    private void lookUp(Target target) {
        Consumer<Throwable> onFailure = failure -> {
            failures.put(target, failure);
            onFirstFailure();
        };
        follow(lookup.apply(target), late -> {}, onFailure, addresses -> {
            undecided += addresses.size() - 1;
            addresses.reversed().forEach(address -> waiting.addFirst(new Runner(target, address)::connect));
            startNext();
        });
    }

    private void onFirstFailure() {
        if (--undecided == 0) {
            result.complete(new Lost<>(failures));
        } else {
            startNext();
        }
    }

    /** Goes on with what the stage gives, or discards that if the race is over by then. */
    private <V> void follow(
            CompletableFuture<V> stage, Consumer<V> discard, Consumer<Throwable> onFailure, Consumer<V> then) {
        stages.add(stage);
        var unused = stage.whenCompleteAsync(
                (value, failure) -> {
                    if (failure != null) {
                        guard(() -> onFailure.accept(unwrap(failure)));
                    } else if (result.isDone()) {
                        discard.accept(value);
                    } else {
                        guard(() -> then.accept(value));
                    }
                },
                LoopExecutor.SHARED);
    }

    private static Throwable unwrap(Throwable failure) {
        return failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure;
    }

    /** A move that throws, as when memory runs out, ends the race, so that nobody waits for it. */
    private void guard(Runnable move) {
        try {
            if (!result.isDone()) {
                move.run();
            }
        } catch (RuntimeException | Error failure) {
            result.completeExceptionally(failure);
        }
    }

    private void stopTheRest() {
        cancelNextStart();
        retries.forEach(LoopExecutor.Timer::cancel);
        stages.forEach(stage -> stage.cancel(false));
    }

    private void cancelNextStart() {
        if (nextStart != null) {
            nextStart.cancel();
        }
    }

    /** One address. After a failure it runs again while others hang, since it may be back before they time out. */
    private final class Runner {
        private final Target target;
        private final SocketAddress address;
        private Duration rest = HEAD_START;
        private boolean hasFailed;

        Runner(Target target, SocketAddress address) {
            this.target = target;
            this.address = address;
        }

        void connect() {
            CompletableFuture<? extends Closeable> connecting = address instanceof OwnTransport own
                    ? own.connect(dialPlan.timeout())
                    : ConnectAttempt.start(target, address, dialPlan.timeout());
            follow(connecting, Quietly::close, failure -> onFailure(failure, false), this::finish);
        }

        private void finish(Closeable transport) {
            CompletableFuture<T> finishing;
            try {
                finishing = dialPlan.finish().apply(transport, target, address);
            } catch (RuntimeException | Error failure) {
                Quietly.close(transport);
                finishing = CompletableFuture.failedFuture(failure);
            }
            follow(finishing, dialPlan.discard(), failure -> onFailure(failure, true), prize -> {
                if (!result.complete(new Won<>(target, address, prize))) {
                    dialPlan.discard().accept(prize);
                }
            });
        }

        private void onFailure(Throwable failure, boolean gotFar) {
            if ((gotFar && reached.add(target)) || !failures.containsKey(target)) {
                failures.put(target, failure);
            }
            retries.add(LoopExecutor.SHARED.schedule(rest, () -> guard(this::connect)));
            rest = rest.multipliedBy(2);
            if (!hasFailed) {
                hasFailed = true;
                onFirstFailure();
            }
        }
    }
}
