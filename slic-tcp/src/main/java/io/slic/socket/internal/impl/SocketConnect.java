package io.slic.socket.internal.impl;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.BlockingPool;
import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.forward.Answer;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Preamble;
import io.slic.tcp.internal.forward.Request;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.NoRouteToHostException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;

/**
 * One connect. It runs on a thread of its own, because only an interrupt ends a wait for a connection or a slot, and a
 * close on another thread must end it without interrupting the program.
 */
public final class SocketConnect {
    /** The limit on a connect that has no timeout; about when TCP gives up. */
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private static final int MAX_CONNECTIONS_TRIED = 3;

    private static final BlockingPool WORKERS = new BlockingPool("slic-socket-connect", 256);

    private final Route route;
    private final InetSocketAddress from;
    private final InetSocketAddress to;
    private final CompletableFuture<ConnectedStream> outcome = new CompletableFuture<>();

    SocketConnect(Route route, InetSocketAddress from, InetSocketAddress to) {
        this.route = route;
        this.from = from;
        this.to = to;
    }

    /** Does not block. The result fails as a socket's connect does, and cancelling it gives the request up. */
    public static CompletableFuture<SlicStream> start(Route route, InetSocketAddress to, int timeoutMillis)
            throws IOException {
        var connect = new SocketConnect(route, new InetSocketAddress(Addresses.nextEphemeralPort()), to);
        Endpoint target = Addresses.targetOf(to);
        Duration timeout = timeoutMillis == 0 ? PATIENCE : Duration.ofMillis(timeoutMillis);
        Future<?> worker = connect.startWorker(target, timeout);
        var result = new CompletableFuture<SlicStream>();
        LoopExecutor.Timer timer = LoopExecutor.SHARED.schedule(
                timeout, () -> result.completeExceptionally(new ConnectException("Connection timed out: " + target)));
        var unused = result.whenComplete((stream, failure) -> {
            timer.cancel();
            if (failure != null) {
                connect.giveUp(worker);
            }
        });
        var unusedToo = connect.outcome.whenComplete((link, failure) -> {
            if (failure == null) {
                result.complete(link.stream);
            } else {
                result.completeExceptionally(asSocketFailure(failure, target));
            }
        });
        return result;
    }

    ConnectedStream run(int timeoutMillis) throws IOException {
        Endpoint target = Addresses.targetOf(to);
        Duration timeout = timeoutMillis == 0 ? PATIENCE : Duration.ofMillis(timeoutMillis);
        Deadline limit = Deadline.after(timeout);
        Future<?> worker = startWorker(target, timeout);
        try {
            return SocketInterrupts.asSocketCall(() -> await(limit, target));
        } catch (IOException failure) {
            giveUp(worker);
            boolean gaveUp = timeoutMillis == 0 && failure instanceof SocketTimeoutException;
            throw gaveUp ? new ConnectException("Connection timed out: " + target) : failure;
        }
    }

    /** Does nothing once the connect has an outcome. */
    void cancel() {
        outcome.cancel(false);
    }

    private Future<?> startWorker(Endpoint target, Duration timeout) {
        var worker = new FutureTask<>(() -> complete(target, timeout), true);
        // A crowd of connects that wait must not keep a further one from being tried.
        if (WORKERS.isFull()) {
            Thread.ofVirtual().name("slic-socket-connect").start(worker);
        } else {
            WORKERS.execute(worker);
        }
        return worker;
    }

    private void giveUp(Future<?> worker) {
        cancel();
        worker.cancel(true);
        var unused = outcome.thenAccept(ConnectedStream::reset);
    }

    private static IOException asSocketFailure(Throwable cause, Endpoint target) {
        if (cause instanceof SocketTimeoutException) {
            return new SocketTimeoutException("Connect timed out");
        }
        if (cause instanceof SocketException own) {
            own.fillInStackTrace(); // The caller's stack says more than the worker's.
            return own;
        }
        return (IOException)
                new ConnectException("Cannot connect to " + target + ": " + cause.getMessage()).initCause(cause);
    }

    private ConnectedStream await(Deadline limit, Endpoint target) throws IOException, InterruptedException {
        try {
            return outcome.get(limit.nanosLeft(), NANOSECONDS);
        } catch (CancellationException closed) {
            throw SocketIo.closedException();
        } catch (TimeoutException timeout) {
            throw new SocketTimeoutException("Connect timed out");
        } catch (ExecutionException failed) {
            throw asSocketFailure(failed.getCause() == null ? failed : failed.getCause(), target);
        }
    }

    private void complete(Endpoint target, Duration timeout) {
        try {
            ConnectedStream link = connect(target, timeout);
            if (!outcome.complete(link)) {
                link.reset();
            }
        } catch (IOException | RuntimeException | Error failure) {
            outcome.completeExceptionally(failure);
        }
    }

    /** The program has written nothing yet, so a connection that ends under the request may be replaced. */
    private ConnectedStream connect(Endpoint target, Duration timeout) throws IOException {
        for (int tried = 1; ; tried++) {
            SlicConnection connection = route.connection();
            try {
                return request(connection, target, timeout);
            } catch (SlicException ended) {
                boolean turnedAway = ended.code().orElse(0) == SlicConnection.CODE_REFUSED;
                if (connection.isOpen() || turnedAway || tried == MAX_CONNECTIONS_TRIED) {
                    throw ended;
                }
            }
        }
    }

    private ConnectedStream request(SlicConnection connection, Endpoint target, Duration timeout) throws IOException {
        InetSocketAddress local = Addresses.localOf(from, connection.localAddress());
        SlicStream stream = connection.openStream();
        Connections.control(stream).keepLastWords();
        try {
            Preamble.send(stream, new Request(Request.Kind.CONNECT, target, Endpoint.literalOf(local)));
            Answer answer = Preamble.awaitAnswer(stream, timeout);
            check(answer.status(), target);
            return new ConnectedStream(stream, local, Addresses.remoteOf(to, answer.address()));
        } catch (IOException | RuntimeException failure) {
            stream.abort();
            throw failure;
        }
    }

    private static void check(Answer.Status status, Endpoint target) throws SocketException {
        switch (status) {
            case CONNECTED -> {}
            case REFUSED -> throw new ConnectException("Connection refused: " + target);
            case NOT_ALLOWED -> throw new ConnectException("Connection not allowed by the peer: " + target);
            case UNREACHABLE -> throw new NoRouteToHostException("The peer cannot reach " + target);
            case UNSUPPORTED -> throw new ConnectException("The peer does not support this socket preamble: " + target);
        }
    }
}
