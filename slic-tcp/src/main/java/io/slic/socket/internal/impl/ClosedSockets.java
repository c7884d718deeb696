package io.slic.socket.internal.impl;

import static io.slic.socket.internal.impl.SocketIo.LOG;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.slic.ConnectionEndedException;
import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;

/**
 * Keeps the JVM until the peer has the last bytes of sockets that have ended their output.
 *
 * <p>That the kernel has taken them is not enough: any frame that arrives for a process that has gone makes the kernel
 * reset the connection and drop what it has not sent. The receipt is the Pong to a later Ping. It costs a round trip, so
 * a socket may leave the wait to an instance of this class, which gets one receipt for many streams of a connection and
 * holds a shutdown hook until it has.
 */
final class ClosedSockets {
    /** About as long as TCP goes on sending for a closed socket. A dead connection ends the wait sooner. */
    static final Duration PATIENCE = Duration.ofMinutes(2);

    private static final Duration GATHERING_TIME = Duration.ofMillis(100);

    /** Its monitor guards every instance too, and nothing blocks in it. */
    private static final Map<SlicConnection, ClosedSockets> BY_CONNECTION = new HashMap<>();

    private final SlicConnection connection;
    private final Set<SlicStream> unproved = new HashSet<>();
    private final Thread hook;

    private ClosedSockets(SlicConnection connection) {
        this.connection = connection;
        this.hook = Thread.ofPlatform().name("slic-socket-exit").unstarted(this::awaitAll);
    }

    /** Returns at once, and whether an exit will wait for the stream. It will not if it has begun already. */
    static boolean awaitAtExit(SlicStream stream) {
        synchronized (BY_CONNECTION) {
            try {
                ClosedSockets receipts = BY_CONNECTION.computeIfAbsent(stream.connection(), ClosedSockets::start);
                // Removing what is no hook does nothing but throw during an exit, which nothing else reveals. Until
                // then the real hook has not started, and it cannot miss a stream that is added under this monitor.
                Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
                receipts.unproved.add(stream);
                return true;
            } catch (IllegalStateException exiting) {
                return false;
            }
        }
    }

    /** Blocks until the peer has the whole stream or never will, and returns false if time ran out first. */
    static boolean await(SlicStream stream, Deadline limit) {
        flush(stream, limit);
        ping(stream.connection(), limit);
        return !limit.hasPassed();
    }

    /** Blocks until the transport has the whole stream. As with TCP, bytes that cannot be delivered are no error. */
    static void flush(SlicStream stream, Deadline limit) {
        try {
            SocketInterrupts.uninterruptibly(() -> {
                if (limit.isNever()) {
                    stream.output().clearTimeout();
                } else {
                    stream.output().setTimeout(limit.left());
                }
                stream.output().flush();
                return true;
            });
        } catch (IOException unsent) {
            LOG.log(Level.DEBUG, () -> "the socket on " + stream + " did not send everything", unsent);
        }
    }

    private static void ping(SlicConnection connection, Deadline limit) {
        try {
            SocketInterrupts.uninterruptibly(() -> {
                try {
                    return connection.ping(limit.left());
                } catch (ConnectionEndedException closing) {
                    return awaitEnd(connection, limit);
                }
            });
        } catch (IOException unproved) {
            LOG.log(Level.DEBUG, () -> connection + " gave no receipt for its closed sockets", unproved);
        }
    }

    /** A close on another thread delivers finished streams too, and the JVM must stay for that. */
    private static ConnectionEndedException awaitEnd(SlicConnection connection, Deadline limit)
            throws IOException, InterruptedException {
        try {
            return connection.whenEnded().get(limit.nanosLeft(), NANOSECONDS);
        } catch (ExecutionException | TimeoutException unfinished) {
            throw new IOException("it is still closing", unfinished);
        }
    }

    private static ClosedSockets start(SlicConnection connection) {
        var receipts = new ClosedSockets(connection);
        Runtime.getRuntime().addShutdownHook(receipts.hook);
        Thread.ofVirtual().name("slic-socket-receipts").start(receipts::collect);
        return receipts;
    }

    private void collect() {
        do {
            try {
                Thread.sleep(GATHERING_TIME);
            } catch (InterruptedException hurried) {
                LOG.log(Level.TRACE, "asking for receipts early", hurried);
            }
            awaitAll();
        } while (!retire());
    }

    private void awaitAll() {
        List<SlicStream> streams;
        synchronized (BY_CONNECTION) {
            streams = List.copyOf(unproved);
        }
        if (streams.isEmpty()) {
            return;
        }
        Deadline limit = Deadline.after(PATIENCE);
        streams.forEach(stream -> flush(stream, limit));
        ping(connection, limit);
        synchronized (BY_CONNECTION) {
            streams.forEach(unproved::remove);
        }
    }

    /** A hook that stayed would keep this library's class loader. */
    private boolean retire() {
        synchronized (BY_CONNECTION) {
            if (!unproved.isEmpty()) {
                return false;
            }
            BY_CONNECTION.remove(connection);
            try {
                Runtime.getRuntime().removeShutdownHook(hook);
            } catch (IllegalStateException exiting) {
                LOG.log(Level.TRACE, "the hook has started, and has nothing to wait for", exiting);
            }
            return true;
        }
    }
}
