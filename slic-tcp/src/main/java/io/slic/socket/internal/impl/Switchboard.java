package io.slic.socket.internal.impl;

import static io.slic.socket.internal.impl.SocketIo.LOG;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.StreamHandler;
import io.slic.tcp.SlicClient;
import io.slic.tcp.internal.forward.Answer;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Preamble;
import io.slic.tcp.internal.forward.Request;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.Optional;

/** Joins a peer's streams to the server sockets of one factory. Any thread may use it, and only {@link #handle} blocks. */
public final class Switchboard implements StreamHandler {
    private final PortTable ports = new PortTable();
    private volatile boolean originsTrusted;

    public ServerSocket newServerSocket() {
        return new StreamServerSocket(ports);
    }

    public void setOriginsTrusted(boolean trusted) {
        originsTrusted = trusted;
    }

    /** Serves the connection in the background, and closes the server sockets after it. */
    public void serve(SlicConnection connection) {
        serveInBackground(() -> Serving.serve(connection, this));
    }

    /** Serves each of the client's connections in the background, and closes the server sockets after the last. */
    public void serve(SlicClient client) {
        serveInBackground(() -> Serving.serve(client, this));
    }

    @Override
    public void handle(SlicStream stream) {
        try {
            route(stream, Preamble.awaitRequest(stream, Preamble.REQUEST_TIMEOUT));
        } catch (IOException failure) {
            LOG.log(Level.DEBUG, () -> stream + " did not become a socket", failure);
        } catch (InterruptedException interrupt) {
            stream.abort();
            Thread.currentThread().interrupt();
        }
    }

    private void route(SlicStream stream, Request request) throws IOException, InterruptedException {
        Backlog backlog = ports.find(request.target().port());
        if (request.kind() != Request.Kind.CONNECT) {
            Preamble.refuse(stream, Answer.Status.NOT_ALLOWED);
        } else if (backlog == null) {
            Preamble.refuse(stream, Answer.Status.REFUSED);
        } else {
            SlicConnection connection = stream.connection();
            InetSocketAddress local = Addresses.localOf(backlog.address, connection.localAddress());
            var link = new ConnectedStream(stream, local, remoteOf(connection, request.origin()));
            if (backlog.admit(link)) {
                link.awaitRelease();
            }
        }
    }

    private InetSocketAddress remoteOf(SlicConnection connection, Endpoint origin) {
        Optional<InetAddress> claimed = originsTrusted ? Addresses.parseLiteral(origin.host()) : Optional.empty();
        InetAddress address =
                claimed.or(() -> Addresses.ipOf(connection.remoteAddress())).orElse(InetAddress.getLoopbackAddress());
        return new InetSocketAddress(address, origin.port() != 0 ? origin.port() : Addresses.nextEphemeralPort());
    }

    private void serveInBackground(Runnable serving) {
        Thread.ofVirtual().name("slic-socket-serve").start(() -> {
            try {
                serving.run();
            } finally {
                ports.close();
            }
        });
    }
}
