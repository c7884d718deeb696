package io.slic.cli;

import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.StreamHandler;
import io.slic.socket.internal.Answer.Status;
import io.slic.socket.internal.Endpoint;
import io.slic.socket.internal.Preamble;
import io.slic.socket.internal.Request;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** Serves the streams of tunnel clients. What it dials and binds is always the operator's text, never the peer's. */
final class TunnelServer implements StreamHandler {
    private final Map<Endpoint, Endpoint> targets;
    private final Map<Endpoint, Endpoint> binds;
    private final int connectionsPerPort;
    private final Set<SlicStream> listening = ConcurrentHashMap.newKeySet();
    private final ExecutorService relays = Executors.newVirtualThreadPerTaskExecutor();
    private volatile boolean stopping;

    TunnelServer(List<Endpoint> targets, List<Endpoint> binds, int connectionsPerPort) {
        this.targets = byCanonicalForm(targets);
        this.binds = byCanonicalForm(binds);
        this.connectionsPerPort = connectionsPerPort;
    }

    private static Map<Endpoint, Endpoint> byCanonicalForm(List<Endpoint> allowed) {
        var map = new HashMap<Endpoint, Endpoint>();
        allowed.forEach(endpoint -> map.put(Endpoints.canonical(endpoint), endpoint));
        return map;
    }

    @Override
    public void handle(SlicStream stream) throws IOException {
        Request request = Dialer.awaitRequest(stream).orElse(null);
        if (request == null) {
            return;
        }
        boolean connect = request.kind() == Request.Kind.CONNECT;
        Endpoint allowed = (connect ? targets : binds).get(Endpoints.canonical(request.target()));
        if (allowed == null) {
            Dialer.forbid(stream, request, connect ? "is not in --allow" : "is not in --allow-listen");
        } else if (connect) {
            Dialer.join(stream, allowed);
        } else {
            listen(stream, allowed, request.target().host());
        }
    }

    /** Closes the clients' ports, then waits for the connections of both directions. */
    boolean shutdown(SlicServer server, Duration timeout) throws IOException, InterruptedException {
        long start = System.nanoTime();
        stopping = true;
        listening.forEach(stream -> stream.input().close());
        boolean drained = server.shutdown(timeout);
        relays.shutdown();
        return relays.awaitTermination(timeout.toNanos() - (System.nanoTime() - start), TimeUnit.NANOSECONDS)
                && drained;
    }

    /** The port lives as long as the stream, so whatever ends the client's connection frees it. */
    private void listen(SlicStream stream, Endpoint where, String hostAsRequested) throws IOException {
        ForwardedPort port;
        try {
            port = ForwardedPort.bind(where);
        } catch (IOException e) {
            Logging.LOG.log(Level.INFO, () -> "refused " + Addresses.peer(stream.connection()), e);
            Preamble.refuse(stream, Status.REFUSED);
            return;
        }
        listening.add(stream);
        try (port) {
            if (stopping) {
                Preamble.refuse(stream, Status.REFUSED);
                return;
            }
            Preamble.accept(stream, Endpoint.literalOf(port.address()));
            var target = new Endpoint(hostAsRequested, port.address().getPort());
            port.start(stream.connection()::openStream, target, connectionsPerPort, relays);
            Addresses.announce(port.address());
            stream.input().read();
        } catch (SlicException ended) {
            Logging.LOG.log(Level.DEBUG, () -> "closed " + Addresses.format(port.address()), ended);
        } finally {
            listening.remove(stream);
        }
    }
}
