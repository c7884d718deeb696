package io.slic.cli.tunnel;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.StreamHandler;
import io.slic.cli.console.Logging;
import io.slic.cli.flags.Addresses;
import io.slic.cli.tunnel.AllowList.Permit;
import io.slic.cli.tunnel.Slots.Slot;
import io.slic.internal.support.Deadline;
import io.slic.tcp.SlicServer;
import io.slic.tcp.internal.forward.Answer.Status;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Preamble;
import io.slic.tcp.internal.forward.Request;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Serves the streams of tunnel clients, as far as the {@link Rules} let it. */
public final class TunnelServer implements StreamHandler, AutoCloseable {
    private final Rules rules;
    private final Relays relays;
    private final Inlet inlet;
    private final Map<SlicConnection, Outlet> outlets = new ConcurrentHashMap<>();
    private final Map<SlicStream, Request> listening = new ConcurrentHashMap<>();
    private volatile boolean stopping;

    public TunnelServer(Rules rules, AllowList wantProxyHeader, Limits limits, List<Passage.Observer> observers) {
        this.rules = rules;
        this.relays = new Relays(limits, observers);
        this.inlet = new Inlet(relays, wantProxyHeader);
    }

    /** Reads the rules again, and closes the ports that they no longer allow. Connections that are open go on. */
    public void reload() {
        rules.reload();
        listening.forEach((stream, request) -> {
            if (rightsOf(stream).toListen(request).isEmpty()) {
                stream.input().close();
            }
        });
    }

    @Override
    public void handle(SlicStream stream) {
        inlet.handle(stream, this::answer);
    }

    /** Closes the clients' ports, then waits for the connections of both directions. */
    public boolean shutdown(SlicServer server, Duration timeout) throws IOException, InterruptedException {
        Deadline deadline = Deadline.after(timeout);
        stopping = true;
        listening.keySet().forEach(stream -> stream.input().close());
        boolean drained = server.shutdown(timeout);
        return relays.drain(deadline) && drained;
    }

    @Override
    public void close() {
        relays.close();
    }

    private AllowList rightsOf(SlicStream stream) {
        return rules.of(PeerName.of(stream.connection()));
    }

    private void answer(SlicStream stream, Request request, Passage passage) throws IOException, InterruptedException {
        AllowList allowed = rightsOf(stream);
        if (!request.kind().listens()) {
            Permit permit = allowed.toConnect(passage.target()).orElse(null);
            if (permit == null) {
                Inlet.refuse(stream, passage, Status.NOT_ALLOWED, "is not in " + rules.source("--allow"));
            } else {
                inlet.join(stream, passage, permit);
            }
            return;
        }
        Place where = allowed.toListen(request).orElse(null);
        if (where == null) {
            Inlet.refuse(stream, passage, Status.NOT_ALLOWED, "is not in " + rules.source("--allow-listen"));
            return;
        }
        try (Slot admission = inlet.admit(stream, passage, where).orElse(null)) {
            if (admission != null) {
                listen(stream, request, passage, where);
            }
        }
    }

    /** The port lives as long as the stream, so whatever ends the client's connection frees it. */
    private void listen(SlicStream stream, Request request, Passage passage, Place where) throws IOException {
        Place asked = passage.target();
        SlicConnection client = stream.connection();
        Outlet outlet = outletTo(client);
        ForwardedPort port;
        try {
            port = new ForwardedPort(where, relays);
        } catch (IOException e) {
            Logging.LOG.log(Level.INFO, () -> "refused " + Addresses.peer(client), e);
            Inlet.refuse(stream, passage, Status.REFUSED);
            return;
        }
        try (port) {
            listening.put(stream, request);
            // A shutdown or a reload may have looked at the ports just before this one was among them.
            if (stopping || rightsOf(stream).toListen(request).isEmpty()) {
                Inlet.refuse(stream, passage, Status.REFUSED);
                return;
            }
            Endpoint bound = Endpoint.literalOf(port.address());
            passage.decide(Status.CONNECTED);
            Preamble.accept(stream, bound);
            Place name = asked instanceof Place.Port tcp
                    ? new Place.Port(tcp.endpoint().host(), bound.port())
                    : asked;
            outlet.slots().addStanding(port);
            port.start(relays.limits().perPort(), List.of(client, port), outlet.forwarding(port, name));
            stream.input().read();
        } catch (SlicException ended) {
            Logging.LOG.log(Level.DEBUG, () -> "closed " + Addresses.format(port.address()), ended);
        } finally {
            passage.endWhole();
            listening.remove(stream);
            outlet.slots().removeStanding(port);
        }
    }

    private Outlet outletTo(SlicConnection client) {
        Outlet fresh = Outlet.to(client, relays);
        Outlet known = outlets.putIfAbsent(client, fresh);
        if (known != null) {
            return known;
        }
        var unused = client.whenEnded().thenRun(() -> outlets.remove(client));
        return fresh;
    }
}
