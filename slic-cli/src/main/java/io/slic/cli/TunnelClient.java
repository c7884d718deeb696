package io.slic.cli;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.socket.internal.Request;
import io.slic.tcp.SlicClient;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.ConnectException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** The running {@code tunnel}: its ports outlive its connections. One thread starts it and shuts it down. */
final class TunnelClient implements Closeable {
    private final String server;
    private final SlicClient client;
    private final List<ReverseForward> reverses;
    private final Map<ForwardedPort, Forward> ports = new LinkedHashMap<>();
    private final Set<SlicConnection> connections = ConcurrentHashMap.newKeySet();
    private final ExecutorService relays = Executors.newVirtualThreadPerTaskExecutor();
    private final ExecutorService serving = Executors.newVirtualThreadPerTaskExecutor();
    private volatile boolean stopping;

    TunnelClient(String server, SlicClient.Builder builder, List<Forward> remote) {
        this.server = server;
        this.client = builder.onConnection(this::serve).build();
        this.reverses = remote.stream()
                .map(forward -> new ReverseForward(client, forward))
                .toList();
    }

    void bind(List<Forward> local) throws IOException {
        for (Forward forward : local) {
            ports.put(ForwardedPort.bind(forward.bind()), forward);
        }
    }

    /** Makes the first connection, and throws unless the server has taken it. */
    void connect() throws IOException {
        try {
            client.connection().ping(); // A busy server says so only after the handshake.
        } catch (IOException e) {
            throw new IOException("cannot connect to " + server, reason(e));
        }
    }

    /** Opens the ports in the order of their flags, local ones first. Unless patient, it throws if one is refused. */
    void start(int connectionsPerPort, boolean patient) throws IOException {
        ports.forEach((port, forward) -> {
            port.start(client::openStream, forward.target(), connectionsPerPort, relays);
            Addresses.announce(port.address());
        });
        for (ReverseForward reverse : reverses) {
            if (!patient) {
                reverse.request();
            }
            reverse.start();
        }
        Thread.ofVirtual().name("slic-reconnect").start(() -> stayConnected(patient));
    }

    boolean shutdown(Duration timeout) throws IOException, InterruptedException {
        long end = System.nanoTime() + timeout.toNanos();
        stopListening();
        // Connections that were accepted a moment ago have yet to open their streams, so these come first.
        relays.shutdown();
        boolean drained = relays.awaitTermination(end - System.nanoTime(), TimeUnit.NANOSECONDS);
        for (SlicConnection connection : connections) {
            drained &= connection.shutdown(Duration.ofNanos(Math.max(0, end - System.nanoTime())));
        }
        serving.shutdown();
        return serving.awaitTermination(Math.max(end - System.nanoTime(), 1_000_000_000), TimeUnit.NANOSECONDS)
                && drained;
    }

    @Override
    public void close() throws IOException {
        stopListening();
        client.close();
    }

    private void stopListening() throws IOException {
        stopping = true;
        reverses.forEach(ReverseForward::stop);
        for (ForwardedPort port : ports.keySet()) {
            port.close();
        }
    }

    /** Reconnects before anyone needs it, and says what is happening. The client does the pausing. */
    private void stayConnected(boolean announceFirst) {
        boolean announce = announceFirst;
        String lastComplaint = "";
        while (!stopping) {
            String complaint;
            try {
                SlicConnection connection = client.connection();
                connection.ping();
                if (announce) {
                    Logging.LOG.log(Level.INFO, "connected to " + server);
                }
                lastComplaint = "";
                complaint = "lost " + server + ": "
                        + Messages.describe(connection.whenEnded().join());
            } catch (IOException e) {
                complaint = "cannot connect to " + server + ": " + Messages.describe(reason(e));
            }
            if (!stopping && !complaint.equals(lastComplaint)) {
                Logging.LOG.log(Level.WARNING, complaint + "; retrying");
            }
            lastComplaint = complaint;
            announce = true;
        }
    }

    /** The client's own message repeats the address. */
    private static Throwable reason(IOException failure) {
        Throwable cause = failure.getCause();
        return failure instanceof ConnectException && cause != null ? cause : failure;
    }

    private void serve(SlicConnection connection) {
        serving.execute(() -> {
            connections.add(connection);
            try {
                connection.serve(this::handle);
            } catch (IOException interrupted) {
                connection.abort();
            } finally {
                connections.remove(connection);
            }
        });
    }

    /** The server only names one of our forwards. What is dialled comes from our own flags. */
    private void handle(SlicStream stream) {
        Request request = Dialer.awaitRequest(stream).orElse(null);
        if (request == null) {
            return;
        }
        for (ReverseForward reverse : reverses) {
            if (request.kind() == Request.Kind.CONNECT && reverse.owns(request.target())) {
                Dialer.join(stream, reverse.target());
                return;
            }
        }
        Dialer.forbid(stream, request, "is not one of the -R ports");
    }
}
