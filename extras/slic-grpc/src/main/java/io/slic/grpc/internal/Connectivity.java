package io.slic.grpc.internal;

import static io.grpc.ConnectivityState.CONNECTING;
import static io.grpc.ConnectivityState.IDLE;
import static io.grpc.ConnectivityState.READY;
import static io.grpc.ConnectivityState.SHUTDOWN;
import static io.grpc.ConnectivityState.TRANSIENT_FAILURE;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.grpc.ConnectivityState;
import io.grpc.HttpConnectProxiedSocketAddress;
import io.grpc.Status;
import io.slic.internal.loop.Carriers;
import io.slic.tcp.internal.spi.Session;
import io.slic.tcp.internal.spi.SessionSource;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A channel's connectivity state, and the connecting that moves it. As in grpc-java, a channel that has failed stays in
 * TRANSIENT_FAILURE and keeps trying until it is READY, and one that loses its server is IDLE until the next call,
 * unless it spreads its calls. Any thread may call, and nothing blocks.
 */
final class Connectivity implements NameSource.Listener {
    private static final Duration RESOLVER_PAUSE = Duration.ofSeconds(1);

    private final SessionSource<?> sessions;
    private final NameSource names;
    private final ChannelPlan plan;
    private final Runnable onChange;
    private final BooleanSupplier inUse;
    private final List<Runnable> watchers = new ArrayList<>();
    private volatile ConnectivityState state = IDLE;
    private volatile Status failure = Status.UNAVAILABLE;
    private volatile @Nullable ServiceConfig config;
    private boolean hasAddresses;
    private boolean roundRobin;
    private boolean connecting;

    /** The action follows every change of the state or the config. Unless the channel is in use, it stops trying. */
    Connectivity(SessionSource<?> sessions, ChannelPlan plan, Runnable onChange, BooleanSupplier inUse) {
        this.sessions = sessions;
        this.names = plan.names();
        this.plan = plan;
        this.onChange = onChange;
        this.inUse = inUse;
        this.config = names.mayHaveConfig() ? null : plan.defaultConfig();
    }

    ConnectivityState state() {
        return state;
    }

    /** Why the state is TRANSIENT_FAILURE. */
    Status failure() {
        return failure;
    }

    /** Null until the name resolver has spoken. */
    @Nullable
    ServiceConfig config() {
        return config;
    }

    /** Runs the watcher at the next change, or now if the state is another already. */
    void watch(ConnectivityState seen, Runnable watcher) {
        synchronized (this) {
            if (state == seen) {
                watchers.add(watcher);
                return;
            }
        }
        watcher.run();
    }

    void exitIdle() {
        if (move(Set.of(IDLE), CONNECTING)) {
            names.resolve(this);
            connectIfDue();
        }
    }

    void enterIdle() {
        sessions.startAfresh(false);
        move(Set.of(CONNECTING, READY, TRANSIENT_FAILURE), IDLE);
    }

    void resetBackoff() {
        if (state == TRANSIENT_FAILURE) {
            sessions.startAfresh(true);
            names.resolve(this);
        }
    }

    void shutdown() {
        move(Set.of(IDLE, CONNECTING, READY, TRANSIENT_FAILURE), SHUTDOWN);
        names.shutdown();
    }

    @Override
    public void onAddresses(List<SocketAddress> found, @Nullable ServiceConfig given) {
        List<SocketAddress> addresses = new ArrayList<>();
        Map<SocketAddress, URI> proxies = new HashMap<>();
        for (SocketAddress address : found) {
            if (address instanceof HttpConnectProxiedSocketAddress proxied) {
                proxies.put(proxied.getTargetAddress(), uriOf(proxied));
                addresses.add(proxied.getTargetAddress());
            } else {
                addresses.add(address);
            }
        }
        ServiceConfig chosen = requireNonNullElse(given, plan.defaultConfig());
        synchronized (this) {
            roundRobin = requireNonNullElse(chosen.roundRobin(), plan.roundRobin());
            if (plan.listsOwnServers()) {
                sessions.moveTo(addresses, proxies, roundRobin);
            }
            hasAddresses = true;
            config = chosen;
        }
        onChange.run();
        connectIfDue();
    }

    /** The addresses that it gave earlier stay in use. */
    @Override
    public void onError(Status status) {
        synchronized (this) {
            if (hasAddresses) {
                return;
            }
            config = plan.defaultConfig();
        }
        fail(status);
        var unused = DeadlineScheduler.SHARED.schedule(
                () -> {
                    if (keepsTrying()) {
                        names.resolve(this);
                    }
                },
                RESOLVER_PAUSE.toNanos(),
                NANOSECONDS);
    }

    private synchronized void connectIfDue() {
        if (hasAddresses && !connecting && (state == CONNECTING || state == TRANSIENT_FAILURE)) {
            connecting = true;
            Carriers.SHARED.execute(this::connect);
        }
    }

    /** One round, which waits out the backoff of the one before. */
    private void connect() {
        try {
            Session session = sessions.getInOneRound();
            move(Set.of(CONNECTING, TRANSIENT_FAILURE), READY);
            watchForLoss(session);
        } catch (IOException unconnected) {
            fail(Status.UNAVAILABLE.withDescription(unconnected.getMessage()).withCause(unconnected));
            if (keepsTrying()) {
                names.resolve(this);
            }
        } finally {
            synchronized (this) {
                connecting = false;
            }
        }
        connectIfDue();
    }

    private void watchForLoss(Session session) {
        session.whenClosing(() -> Carriers.SHARED.execute(this::onLoss));
    }

    private void onLoss() {
        Session other = sessions.pick();
        if (state != READY) {
            return;
        } else if (other != null) {
            watchForLoss(other);
            return;
        }
        boolean reconnects;
        synchronized (this) {
            reconnects = roundRobin;
        }
        if (move(Set.of(READY), IDLE) && reconnects && inUse.getAsBoolean()) {
            exitIdle();
        }
    }

    private void fail(Status why) {
        failure = why;
        move(Set.of(CONNECTING), TRANSIENT_FAILURE);
    }

    private boolean keepsTrying() {
        if (!inUse.getAsBoolean()) {
            move(Set.of(TRANSIENT_FAILURE), IDLE);
        }
        return state == TRANSIENT_FAILURE;
    }

    private boolean move(Set<ConnectivityState> from, ConnectivityState to) {
        List<Runnable> due;
        synchronized (this) {
            if (!from.contains(state)) {
                return false;
            }
            state = to;
            due = List.copyOf(watchers);
            watchers.clear();
        }
        due.forEach(Runnable::run);
        onChange.run();
        return true;
    }

    private static URI uriOf(HttpConnectProxiedSocketAddress proxied) {
        var proxy = (InetSocketAddress) proxied.getProxyAddress();
        String login = proxied.getUsername() == null
                ? null
                : proxied.getUsername() + ":" + requireNonNullElse(proxied.getPassword(), "");
        try {
            String host = proxy.getAddress().getHostAddress();
            return new URI("http", login, host, proxy.getPort(), null, null, null);
        } catch (URISyntaxException impossible) {
            throw new AssertionError("an IP address is a host", impossible);
        }
    }
}
