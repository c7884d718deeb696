package io.slic.tcp;

import java.nio.ByteBuffer;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;

/** Both ends of a TLS connection, joined in memory. */
public record EnginePair(SSLEngine client, SSLEngine server) {
    private static final int ROOM = 1 << 16;
    private static final int FLIGHTS = 4;

    /** Shakes hands as a driver does, with a server that is called localhost. */
    public static EnginePair connect(SlicTls client, SlicTls server) throws SSLException {
        EnginePair pair = shakeHands(client.clientEngine("localhost", 4062), server.serverEngine());
        client.checkSession(pair.client().getSession(), true);
        server.checkSession(pair.server().getSession(), false);
        return pair;
    }

    /** Also delivers the session tickets that follow the handshake. */
    public static EnginePair shakeHands(SSLEngine client, SSLEngine server) throws SSLException {
        client.beginHandshake();
        server.beginHandshake();
        for (int i = 0; i < FLIGHTS; i++) {
            carry(client, ByteBuffer.allocate(0), server);
            carry(server, ByteBuffer.allocate(0), client);
        }
        var pair = new EnginePair(client, server);
        if (!pair.carriesData()) {
            throw new AssertionError("the handshake neither ended nor failed");
        }
        return pair;
    }

    public boolean carriesData() throws SSLException {
        return carry(client, ByteBuffer.allocate(1), server) == 1 && carry(server, ByteBuffer.allocate(1), client) == 1;
    }

    public String serverName() throws SSLPeerUnverifiedException {
        return client.getSession().getPeerPrincipal().getName();
    }

    public String clientName() throws SSLPeerUnverifiedException {
        return server.getSession().getPeerPrincipal().getName();
    }

    private static int carry(SSLEngine from, ByteBuffer data, SSLEngine to) throws SSLException {
        var wire = ByteBuffer.allocate(ROOM);
        while (from.wrap(data, wire).bytesProduced() > 0) {
            runTasks(from);
        }
        var received = ByteBuffer.allocate(ROOM);
        wire.flip();
        while (wire.hasRemaining() && to.unwrap(wire, received).bytesConsumed() > 0) {
            runTasks(to);
        }
        if (wire.hasRemaining()) {
            // The receiver must send before it reads on: an alert, which throws here, or a ChangeCipherSpec.
            carry(to, ByteBuffer.allocate(0), from);
            while (wire.hasRemaining() && to.unwrap(wire, received).bytesConsumed() > 0) {
                runTasks(to);
            }
        }
        return received.position();
    }

    private static void runTasks(SSLEngine engine) {
        for (Runnable task = engine.getDelegatedTask(); task != null; task = engine.getDelegatedTask()) {
            task.run();
        }
    }
}
