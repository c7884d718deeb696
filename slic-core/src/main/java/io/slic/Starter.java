package io.slic;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.slic.internal.blocking.BlockingConnection;
import io.slic.internal.blocking.BlockingConnection.Role;
import io.slic.internal.blocking.Handlers;
import io.slic.internal.blocking.Redialer;
import io.slic.internal.blocking.ResumeRegistry;
import io.slic.internal.protocol.Engine;
import io.slic.internal.protocol.HeapAccount;
import io.slic.internal.spi.ConnectionControl;
import io.slic.internal.spi.ConnectionWatch;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.HandlerPlan;
import io.slic.internal.spi.Link;
import io.slic.internal.spi.Redial;
import io.slic.internal.spi.Resumptions;
import io.slic.internal.spi.StreamControl;
import io.slic.internal.support.TlsRejectedException;
import io.slic.internal.wire.Parameters;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Takes a transport through the Slic handshake, with a thread that waits or without, and closes it on any failure. */
final class Starter implements Connections {
    private static final HeapAccount HEAP = new HeapAccount(Runtime.getRuntime().maxMemory());

    static SlicConnection await(DuplexConnection transport, SlicOptions options, Role role, BooleanSupplier hasRoom)
            throws IOException {
        SlicConnection connection;
        try {
            requireNonNull(hasRoom, "hasRoom");
            connection = start(Connections.INSTANCE.linkOf(transport), options, role, Parameters.ResumeTerms.NONE);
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
    public void startClient(
            Link link, SlicOptions options, @Nullable Redial redial, CompletableFuture<SlicConnection> result) {
        var terms = redial == null
                ? Parameters.ResumeTerms.NONE
                : new Parameters.ResumeTerms(millisOf(redial.time()), null);
        Predicate<BlockingConnection> admits = inside -> {
            if (redial != null) {
                Redialer.start(inside, redial, options.handshakeTimeout());
            }
            return inside.admit(() -> true);
        };
        complete(link, options, Role.CLIENT, terms, admits, result);
    }

    @Override
    public void startServer(
            Link link, SlicOptions options, BooleanSupplier hasRoom, CompletableFuture<SlicConnection> result) {
        complete(link, options, Role.ACCEPTED, Parameters.ResumeTerms.NONE, inside -> inside.admit(hasRoom), result);
    }

    @Override
    public Resumptions newResumptions(Duration longest) {
        return new Resuming(new ResumeRegistry(millisOf(longest)));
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
            Parameters.ResumeTerms terms,
            Predicate<BlockingConnection> admits,
            CompletableFuture<SlicConnection> result) {
        try {
            SlicConnection connection = start(link, options, role, terms);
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
                    if (admits.test(inside)) {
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

    private static SlicConnection start(Link link, SlicOptions options, Role role, Parameters.ResumeTerms terms) {
        var settings = options.settings(role, link.supportsHalfClose());
        var inside = new BlockingConnection(
                link,
                role,
                wakeups -> new Engine(
                        settings,
                        options.extensions() ? terms : Parameters.ResumeTerms.NONE,
                        options.newBudget(),
                        HEAP,
                        wakeups),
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

    /** The wire holds about 24 days. */
    private static int millisOf(Duration time) {
        return Math.clamp(MILLISECONDS.convert(time), 1, Integer.MAX_VALUE);
    }

    private record Resuming(ResumeRegistry registry) implements Resumptions {
        @Override
        public void startServer(
                Link link, SlicOptions options, BooleanSupplier hasRoom, CompletableFuture<SlicConnection> result) {
            CompletableFuture<Link> sorting = registry.sort(link, options.handshakeTimeout());
            var unused = result.whenComplete((connection, failure) -> sorting.cancel(false));
            var unusedToo = sorting.whenComplete((fresh, failure) -> {
                if (failure != null) {
                    result.completeExceptionally(failure);
                    return;
                }
                Parameters.ResumeTerms terms = registry.newTerms();
                Predicate<BlockingConnection> admits = inside -> {
                    registry.add(terms, inside);
                    return inside.admit(hasRoom);
                };
                complete(fresh, options, Role.ACCEPTED, terms, admits, result);
            });
        }

        @Override
        public boolean evictSuspended() {
            return registry.evictSuspended();
        }

        @Override
        public void close() {
            registry.close();
        }
    }
}
