package io.slic.socket.internal.impl;

import static io.slic.socket.internal.impl.SocketIo.LOG;

import io.slic.SlicConnection;
import io.slic.StreamHandler;
import io.slic.internal.spi.Connections;
import io.slic.tcp.SlicClient;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.net.ConnectException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;

/** Runs a handler on a connection, or on each connection of a client. Both block until no handler can run again. */
final class Serving {
    private Serving() {}

    static void serve(SlicConnection connection, StreamHandler handler) {
        try {
            connection.serve(handler);
        } catch (InterruptedIOException interrupt) {
            LOG.log(Level.DEBUG, () -> "stopped serving " + connection, interrupt);
        }
    }

    static void serve(SlicClient client, StreamHandler handler) {
        var threads = Thread.ofVirtual().name("slic-socket-serve").factory();
        try (var connections = Executors.newThreadPerTaskExecutor(threads)) {
            while (true) {
                SlicConnection connection = awaitConnection(client);
                connections.execute(() -> serve(connection, handler));
                awaitRetirement(connection);
            }
        } catch (IOException | InterruptedException clientClosed) {
            LOG.log(Level.DEBUG, "stopped serving a client's connections", clientClosed);
        }
    }

    /** The client's backoff paces this loop. No caller sees the failures, so the first of each outage is a warning. */
    private static SlicConnection awaitConnection(SlicClient client) throws IOException {
        for (Level level = Level.WARNING; ; level = Level.DEBUG) {
            try {
                return client.connection();
            } catch (ConnectException failure) {
                LOG.log(level, () -> "server sockets are out of reach: " + failure.getMessage());
            }
        }
    }

    /** A connection that is draining may last long, so its successor is not kept waiting for its end. */
    private static void awaitRetirement(SlicConnection connection) throws InterruptedException {
        var closing = new CountDownLatch(1);
        Connections.control(connection).whenClosing(closing::countDown);
        closing.await();
    }
}
