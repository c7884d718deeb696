package io.slic.tcp.internal.client;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
import io.slic.tcp.internal.dial.ProxyServer;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.spi.Session;
import io.slic.tcp.internal.spi.SessionSource;
import java.io.IOException;
import java.net.ConnectException;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Where callers get a session. They pick from what the {@link Balancer} has offered, or wait together for its news.
 * Connecting runs on the loop, so that no caller's timeout or interrupt spoils it for the others.
 */
public final class SessionPool<S extends Session> implements SessionSource<S> {
    /** A call compares no more sessions than this, so that its cost does not grow with the connections. */
    private static final int MOST_COMPARED = 8;

    /** How a wait ended. With neither part, the client has been closed. */
    private record News<S>(@Nullable S session, @Nullable ConnectFailure failure) {}

    private final ClientPlan<S> plan;
    private final Balancer<S> balancer;
    private final AtomicReference<@Nullable CompletableFuture<News<S>>> awaited = new AtomicReference<>();
    private final AtomicBoolean reviewAsked = new AtomicBoolean();
    private final AtomicInteger turn = new AtomicInteger();
    private volatile List<S> offered = List.of();
    private volatile List<List<S>> offeredByServer = List.of();
    private volatile Deadline nextReview = Deadline.never();
    private volatile @Nullable ConnectFailure lastFailure;
    private volatile ServerList servers;
    private volatile boolean patient = true;
    private volatile boolean closed;

    public SessionPool(ServerList servers, ClientPlan<S> plan) {
        this.servers = servers;
        this.plan = plan;
        this.balancer = new Balancer<>(servers, plan, new CallerSide());
    }

    @Override
    public S get(Deadline deadline) throws IOException {
        S ready = pick();
        return ready != null ? ready : await(deadline, true);
    }

    @Override
    public S getInOneRound() throws IOException {
        S ready = pick();
        return ready != null ? ready : await(Deadline.never(), false);
    }

    @Override
    public int alternatives() {
        return balancer.servers() * (offered.stream().anyMatch(Session::isOpen) ? plan.connectionsPerServer() : 1);
    }

    @Override
    public @Nullable S getAnother(List<S> tried, Deadline deadline) throws IOException {
        if (servers.spread()) {
            List<S> others = offeredByServer.stream()
                    .filter(sessions -> Collections.disjoint(sessions, tried))
                    .flatMap(List::stream)
                    .filter(Session::isOpen)
                    .toList();
            return others.isEmpty() ? null : others.get(Math.floorMod(turn.getAndIncrement(), others.size()));
        }
        if (tried.size() >= servers.targets().size()) {
            return null;
        }
        CompletableFuture.runAsync(() -> balancer.leaveServerOf(tried.getLast()), LoopExecutor.SHARED)
                .join();
        S ready = pick();
        return ready != null ? ready : await(deadline, false);
    }

    @Override
    public void review() {
        if (!closed && !reviewAsked.get() && reviewAsked.compareAndSet(false, true)) {
            try {
                LoopExecutor.SHARED.execute(() -> {
                    reviewAsked.set(false);
                    balancer.review(true);
                });
            } catch (OutOfMemoryError notAsked) {
                reviewAsked.set(false);
                throw notAsked;
            }
        }
    }

    @Override
    public void moveTo(List<SocketAddress> addresses, Map<SocketAddress, URI> proxies, boolean roundRobin) {
        List<Target> targets = addresses.stream()
                .map(address -> Target.of(
                        address, proxies.containsKey(address) ? ProxyServer.parse(proxies.get(address)) : null))
                .distinct()
                .toList();
        var listed = new ServerList(targets, roundRobin ? ServerList.Choice.ROUND_ROBIN : ServerList.Choice.FAIL_OVER);
        if (!listed.equals(servers)) {
            servers = listed;
            LoopExecutor.SHARED.execute(() -> {
                balancer.follow(listed);
                balancer.review(!offered.isEmpty());
            });
        }
    }

    @Override
    public void startAfresh(boolean keepConnections) {
        if (!keepConnections) {
            offered = List.of();
        }
        LoopExecutor.SHARED.execute(() -> balancer.startAfresh(keepConnections));
    }

    @Override
    public void stopWaitingForServers() {
        patient = false;
    }

    @Override
    public List<S> stop() {
        return takeRemains().sessions();
    }

    @Override
    public void close() throws IOException {
        takeRemains().close();
    }

    /** Returns whether every stream ended in time. */
    public boolean shutdown(Deadline deadline) throws IOException {
        return takeRemains().shutdown(deadline);
    }

    private DrainingSessions.Remains<S> takeRemains() {
        closed = true;
        tell(new News<>(null, null));
        return CompletableFuture.supplyAsync(balancer::stop, LoopExecutor.SHARED)
                .join();
    }

    /** The least busy of the open sessions. Those that are equally busy take turns. */
    @Override
    public @Nullable S pick() {
        List<S> sessions = offered;
        if (nextReview.hasPassed()) {
            review();
        }
        int count = sessions.size();
        int start = count > 1 ? turn.getAndIncrement() : 0;
        S best = null;
        int leastStreams = Integer.MAX_VALUE;
        for (int i = 0, compared = 0; i < count && compared < MOST_COMPARED && leastStreams > 0; i++) {
            S session = sessions.get(Math.floorMod((long) start + i, count));
            if (!session.isOpen()) {
                review();
                continue;
            }
            compared++;
            int streams = count == 1 || servers.choice() == ServerList.Choice.ROUND_ROBIN
                    ? 0
                    : Connections.control(session.connection()).openStreams();
            if (streams < leastStreams) {
                best = session;
                leastStreams = streams;
            }
        }
        return best;
    }

    private S await(Deadline deadline, boolean persistent) throws IOException {
        while (!closed) {
            News<S> news = awaitNews(deadline);
            if (news.session() != null) {
                return news.session();
            }
            ConnectFailure failure = news.failure();
            if (failure != null && (failure.hopeless() || !persistent || !patient)) {
                throw failure.explain(new ConnectException(failure.describe()));
            }
        }
        throw new SocketException("the client is closed");
    }

    private News<S> awaitNews(Deadline deadline) throws IOException {
        var fresh = new CompletableFuture<News<S>>();
        CompletableFuture<News<S>> shared = awaited.compareAndExchange(null, fresh);
        if (closed) {
            return new News<>(null, null);
        }
        // Every newcomer asks, so that a review which ran out of memory cannot leave all later callers waiting.
        review();
        try {
            return (shared == null ? fresh : shared).get(deadline.nanosLeft(), NANOSECONDS);
        } catch (TimeoutException late) {
            ConnectFailure failure = lastFailure;
            String message = "timed out waiting for a connection";
            throw failure == null
                    ? new SocketTimeoutException(message)
                    : failure.explain(new SocketTimeoutException(message + "; " + failure.describe()));
        } catch (InterruptedException interrupt) {
            throw Waiting.interrupted("a connection");
        } catch (ExecutionException impossible) {
            throw new AssertionError("news is never exceptional", impossible);
        }
    }

    private void tell(News<S> news) {
        CompletableFuture<News<S>> waiting = awaited.getAndSet(null);
        if (waiting != null) {
            waiting.complete(news);
        }
    }

    private final class CallerSide implements Balancer.Callers<S> {
        @Override
        public boolean areWaiting() {
            return awaited.get() != null;
        }

        @Override
        public void offer(List<List<S>> sessions, Deadline review) {
            offeredByServer = sessions;
            offered = sessions.stream().flatMap(List::stream).toList();
            nextReview = review;
        }

        @Override
        public void onConnected(S session) {
            lastFailure = null;
            tell(new News<>(session, null));
        }

        @Override
        public void onFailed(ConnectFailure failure, boolean everywhere) {
            lastFailure = failure;
            if (everywhere) {
                tell(new News<>(null, failure));
            }
        }
    }
}
