package io.slic.cli.tunnel;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.cli.console.Crashes;
import io.slic.cli.tunnel.AllowList.Permit;
import io.slic.internal.support.Deadline;
import io.slic.tcp.SlicClient;
import io.slic.tcp.internal.forward.Answer.Status;
import io.slic.tcp.internal.forward.Request;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** The running {@code tunnel}: its ports outlive its connections. One thread starts it and shuts it down. */
public final class TunnelClient implements Closeable {
    private static final Duration LAST_CHANCE = Duration.ofSeconds(1);

    private final Relays relays;
    private final Servers servers;
    private final Inlet inlet;
    private final Outlet outlet;
    private final List<ReverseForward> reverses;
    private final Map<ForwardedPort, Runnable> ports = new LinkedHashMap<>();
    private final Set<SlicConnection> connections = ConcurrentHashMap.newKeySet();
    private final ExecutorService serving = Executors.newVirtualThreadPerTaskExecutor();

    public TunnelClient(
            List<String> serverNames,
            SlicClient.Builder builder,
            List<Forward> remote,
            Limits limits,
            List<Passage.Observer> observers) {
        this.servers =
                new Servers(serverNames, builder.onConnection(this::serve).build());
        this.relays = new Relays(limits, observers);
        this.inlet = new Inlet(relays, AllowList.NOTHING);
        this.outlet = Outlet.to(servers.client(), relays);
        this.reverses = remote.stream()
                .map(forward -> new ReverseForward(outlet, forward))
                .toList();
        reverses.forEach(outlet.slots()::addStanding);
    }

    /** Binds the ports of {@code -L} and of {@code -D}, which take no connection until {@link #start}. */
    public void bind(List<Forward> local, List<Place> socks) throws IOException {
        List<Place> all = new ArrayList<>(socks);
        local.forEach(forward -> all.add(forward.bind()));
        for (Forward forward : local) {
            var port = new ForwardedPort(Places.yieldingTo(all, forward.bind()), relays);
            add(port, relays.limits().perPort(), outlet.forwarding(port, forward.target()));
        }
        for (Place bind : socks) {
            // A bound on the port as a whole would let those who wait for one target keep all others out.
            var port = new ForwardedPort(Places.yieldingTo(all, bind), relays);
            add(port, Integer.MAX_VALUE, Socks.service(port, outlet));
        }
    }

    /** The links to servers that have not ended. Any thread may call. */
    public List<SlicConnection> links() {
        return List.copyOf(connections);
    }

    /** Makes the first connection, and throws unless a server has taken it. */
    public void connect() throws IOException {
        servers.connect();
    }

    /** Opens the ports in the order of their flags, local ones first. Unless patient, it throws if one is refused. */
    public void start(boolean patient) throws IOException, InterruptedException {
        ports.values().forEach(Runnable::run);
        for (ReverseForward reverse : reverses) {
            if (!patient) {
                reverse.request();
            }
            reverse.start();
        }
        servers.stayConnected(patient);
    }

    public boolean shutdown(Duration timeout) throws IOException, InterruptedException {
        Deadline deadline = Deadline.after(timeout);
        stopListening();
        // Connections that were accepted a moment ago have yet to open their streams, so these come first.
        boolean drained = relays.drain(deadline);
        for (SlicConnection connection : connections) {
            try {
                drained &= connection.shutdown(deadline.left());
            } catch (SlicException undelivered) {
                drained = false;
            }
        }
        serving.shutdown();
        return serving.awaitTermination(Math.max(deadline.nanosLeft(), LAST_CHANCE.toNanos()), TimeUnit.NANOSECONDS)
                && drained;
    }

    @Override
    public void close() throws IOException {
        try (relays;
                servers) {
            stopListening();
        }
    }

    private void add(ForwardedPort port, int limit, ForwardedPort.Service service) {
        ports.put(port, () -> port.start(limit, List.of(port), service));
        outlet.slots().addStanding(port);
    }

    private void stopListening() throws IOException {
        servers.stopReconnecting();
        reverses.forEach(ReverseForward::stop);
        for (ForwardedPort port : ports.keySet()) {
            port.close();
        }
    }

    private void serve(SlicConnection connection) {
        serving.execute(() -> {
            try {
                connections.add(connection);
                connection.serve(stream -> inlet.handle(stream, this::answer));
            } catch (IOException interrupted) {
                connection.abort();
            } catch (RuntimeException | Error failure) {
                connection.abort(); // Nobody would serve it, and the next one starts afresh.
                Crashes.survive(failure);
            } finally {
                connections.remove(connection);
            }
        });
    }

    /** The server only names one of our forwards. What is dialled comes from our own flags. */
    private void answer(SlicStream stream, Request request, Passage passage) throws IOException, InterruptedException {

        for (ReverseForward reverse : reverses) {
            if (!request.kind().listens() && reverse.owns(passage.target())) {
                inlet.join(stream, passage, Permit.to(reverse.target()));
                return;
            }
        }
        Inlet.refuse(stream, passage, Status.NOT_ALLOWED, "is not one of the -R ports");
    }
}
