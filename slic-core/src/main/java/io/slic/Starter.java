package io.slic;

import io.slic.internal.spi.HandlerPlan;
import io.slic.internal.spi.StreamControl;

import static java.util.Objects.requireNonNull;

import io.slic.internal.blocking.BlockingConnection;
import io.slic.internal.blocking.BlockingConnection.Role;
import io.slic.internal.blocking.Handlers;
import io.slic.internal.protocol.Engine;
import io.slic.internal.protocol.HeapAccount;
import io.slic.internal.spi.ConnectionControl;
import io.slic.internal.spi.ConnectionWatch;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.Link;
import io.slic.internal.support.TlsRejectedException;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;
import java.util.function.BooleanSupplier;

/** Takes a transport through the Slic handshake, with a thread that waits or without, and closes it on any failure. */
final class Starter implements Connections {
    private static final HeapAccount HEAP = new HeapAccount(Runtime.getRuntime().maxMemory());

    static SlicConnection await(DuplexConnection transport, SlicOptions options, Role role, BooleanSupplier hasRoom)
            throws IOException {
        SlicConnection connection;
        try {
            requireNonNull(hasRoom, "hasRoom");
            connection = start(Connections.INSTANCE.linkOf(transport), options, role);
        } catch (IOException | RuntimeException | Error failure) {
            closeAfter(failure, transport);
            throw failure;
        }
        try {
            connection.inside.awaitHandshake();
            if (!connection.inside.admit(hasRoom)) {
                throw SlicException.of(connection.inside.awaitEnd());
            }
            ConnectionWatch.opened(connection);
            return connection;
        } catch (IOException | RuntimeException | Error failure) {
            connection.abort();
            throw failure;
        }
    }

    @Override
    public void startClient(Link link, SlicOptions options, CompletableFuture<SlicConnection> result) {
        complete(link, options, Role.CLIENT, () -> true, result);
    }

    @Override
    public void startServer(
            Link link, SlicOptions options, BooleanSupplier hasRoom, CompletableFuture<SlicConnection> result) {
        complete(link, options, Role.ACCEPTED, hasRoom, result);
    }

    @Override
    public Link linkOf(DuplexConnection transport) throws IOException {
        return Link.Source.linkOf(transport).orElseGet(() -> new TransportLink(transport));
    }

    @Override
    public CompletableFuture<?> serve(
            SlicConnection connection, StreamHandler handler, HandlerPlan plan, ThreadFactory firstThread) {
        var served = new CompletableFuture<Boolean>();
        Handlers handlers = connection.startHandlers(handler, plan, firstThread);
        handlers.whenDone(() -> served.complete(true));
        var unused = served.whenComplete((done, failure) -> handlers.stop());
        return served;
    }





    @Override
    public StreamControl controlOf(SlicStream stream) {
        return stream.stream;
    }

    @Override
    public ConnectionControl controlOf(SlicConnection connection) {
        return connection.inside;
    }

    private static void complete(
            Link link,
            SlicOptions options,
            Role role,
            BooleanSupplier hasRoom,
            CompletableFuture<SlicConnection> result) {
        try {
            SlicConnection connection = start(link, options, role);
            BlockingConnection inside = connection.inside;
            var unused = result.whenComplete((done, failure) -> {
                if (failure != null) {
                    inside.beginAbort();
                }
            });
            inside.whenHandshakeIsOver(established -> {
                if (!established) {
                    failAtTheEnd(inside, result);
                    return;
                }
                try {
                    if (inside.admit(hasRoom)) {
                        ConnectionWatch.opened(connection);
                        result.complete(connection);
                    } else {
                        failAtTheEnd(inside, result);
                    }
                } catch (RuntimeException | Error failure) {
                    result.completeExceptionally(failure);
                }
            });
        } catch (RuntimeException | Error failure) {
            closeAfter(failure, link);
            result.completeExceptionally(failure);
        }
    }

    /** With TLS 1.3, a client hears that its certificate was rejected only after its own handshake. */
    private static void failAtTheEnd(BlockingConnection inside, CompletableFuture<SlicConnection> result) {
        inside.whenEnded(why -> result.completeExceptionally(
                why.cause() instanceof TlsRejectedException rejection ? rejection : SlicException.of(why)));
    }

    private static SlicConnection start(Link link, SlicOptions options, Role role) {
        var settings = options.settings(role, link.supportsHalfClose());
        var inside = new BlockingConnection(
                link,
                role,
                wakeups -> new Engine(settings, options.newBudget(), HEAP, wakeups),
                options.polling(),
                options.threadFactory().orElse(null),
                SlicException::of);
        var connection = new SlicConnection(inside);
        inside.start();
        return connection;
    }

    private static void closeAfter(Throwable failure, Closeable transport) {
        try {
            transport.close();
        } catch (IOException | RuntimeException alsoFailed) {
            failure.addSuppressed(alsoFailed);
        }
    }
}
