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
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Serves the streams of tunnel clients, as far as an {@link AllowList} lets it. */
public final class TunnelServer implements StreamHandler, AutoCloseable {
    private final AllowList allowed;
    private final Relays relays;
    private final Inlet inlet;
    private final Map<SlicConnection, Outlet> outlets = new ConcurrentHashMap<>();
    private final Set<SlicStream> listening = ConcurrentHashMap.newKeySet();
    private volatile boolean stopping;

    public TunnelServer(AllowList allowed, Limits limits) {
        this.allowed = allowed;
        this.relays = new Relays(limits);
        this.inlet = new Inlet(relays);
    }

    @Override
    public void handle(SlicStream stream) {
        Inlet.handle(stream, this::answer);
    }

    /** Closes the clients' ports, then waits for the connections of both directions. */
    public boolean shutdown(SlicServer server, Duration timeout) throws IOException, InterruptedException {
        Deadline deadline = Deadline.after(timeout);
        stopping = true;
        listening.forEach(stream -> stream.input().close());
        boolean drained = server.shutdown(timeout);
        return relays.drain(deadline) && drained;
    }

    @Override
    public void close() {
        relays.close();
    }

    private void answer(SlicStream stream, Request request) throws IOException, InterruptedException {
        Place asked = Place.of(request);
        if (!request.kind().listens()) {
            Permit permit = allowed.toConnect(asked).orElse(null);
            if (permit == null) {
                Inlet.refuse(stream, asked, Status.NOT_ALLOWED, "is not in --allow");
            } else {
                inlet.join(stream, permit);
            }
            return;
        }
        Place where = allowed.toListen(request).orElse(null);
        if (where == null) {
            Inlet.refuse(stream, asked, Status.NOT_ALLOWED, "is not in --allow-listen");
            return;
        }
        try (Slot admission = inlet.admit(stream, where).orElse(null)) {
            if (admission != null) {
                listen(stream, where, asked);
            }
        }
    }

    /** The port lives as long as the stream, so whatever ends the client's connection frees it. */
    private void listen(SlicStream stream, Place where, Place asked) throws IOException {
        SlicConnection client = stream.connection();
        Outlet outlet = outletTo(client);
        ForwardedPort port;
        try {
            port = new ForwardedPort(where, relays);
        } catch (IOException e) {
            Logging.LOG.log(Level.INFO, () -> "refused " + Addresses.peer(client), e);
            Preamble.refuse(stream, Status.REFUSED);
            return;
        }
        try (port) {
            listening.add(stream);
            if (stopping) {
                Preamble.refuse(stream, Status.REFUSED);
                return;
            }
            Endpoint bound = Endpoint.literalOf(port.address());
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
