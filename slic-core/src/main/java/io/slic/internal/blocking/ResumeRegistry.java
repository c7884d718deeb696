package io.slic.internal.blocking;

import static java.util.Objects.requireNonNullElse;

import io.slic.internal.io.GuardedEngine;
import io.slic.internal.protocol.Engine;
import io.slic.internal.spi.Link;
import io.slic.internal.spi.LinkExchange;
import io.slic.internal.spi.ReadAheadLink;
import io.slic.internal.spi.Step;
import io.slic.internal.support.DeferredLogger;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.Parameters;
import io.slic.internal.wire.ProtocolViolation;
import io.slic.internal.wire.ResumeFrames;
import io.slic.internal.wire.ResumeToken;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** Finds a server's connections by their tokens, and gives each the links that its own client brings. */
public final class ResumeRegistry {
    private static final SecureRandom RANDOM = new SecureRandom();

    /** The identity is who TLS has shown the client to be. */
    private record Entry(ResumeToken token, List<Object> identity, BlockingConnection connection) {}

    private final int millis;
    private final Map<Long, Entry> byId = new ConcurrentHashMap<>();

    /** Oldest first. */
    private final Queue<BlockingConnection> suspended = new ConcurrentLinkedQueue<>();

    private volatile boolean closed;

    public ResumeRegistry(int millis) {
        this.millis = millis;
    }

    public Parameters.ResumeTerms newTerms() {
        return closed ? Parameters.ResumeTerms.NONE : new Parameters.ResumeTerms(millis, ResumeToken.random(RANDOM));
    }

    /** Called when the client has spoken, and before it is answered. */
    public void add(Parameters.ResumeTerms terms, BlockingConnection connection) {
        ResumeToken token = terms.token();
        if (token == null || !connection.get(Engine::canResume)) {
            return;
        }
        byId.put(token.id(), new Entry(token, identityOf(connection.link()), connection));
        connection.whenReleased(() -> byId.remove(token.id()));
        watch(connection);
        if (closed) {
            close();
        }
    }

    /**
     * Reads a new link's first frame. The future gives the link, with that frame still to be read, unless it asked for
     * a connection: then the link has been dealt with, and the future is cancelled.
     */
    public CompletableFuture<Link> sort(Link link, Duration timeout) {
        var first = new FirstFrame(FrameType.INITIALIZE);
        var result = new CompletableFuture<Link>();
        CompletableFuture<Link> reading = LinkExchange.begin(link, first.readAfter(new byte[0]), "the client", timeout);
        var unused = result.whenComplete((same, failure) -> reading.cancel(false));
        var unusedToo = reading.whenComplete((read, failure) -> {
            ResumeFrames.Request request = failure == null ? requestIn(first) : null;
            if (failure != null) {
                result.completeExceptionally(failure);
            } else if (request == null && !result.complete(ReadAheadLink.of(read, first.bytes()))) {
                LinkExchange.close(read);
            } else if (request != null) {
                answer(request, read, timeout);
                result.cancel(false);
            }
        });
        return result;
    }

    public boolean evictSuspended() {
        for (BlockingConnection oldest; (oldest = suspended.poll()) != null; ) {
            if (oldest.get(engine -> {
                boolean waits = engine.isSuspended();
                if (waits) {
                    engine.forbidResuming("the server needed its place for another client");
                }
                return waits;
            })) {
                return true;
            }
        }
        return false;
    }

    public void close() {
        closed = true;
        for (Entry entry : byId.values()) {
            GuardedEngine guard = entry.connection.guard;
            guard.run(() -> guard.engine.forbidResuming("the server is shutting down"));
        }
    }

    private void watch(BlockingConnection connection) {
        GuardedEngine guard = connection.guard;
        connection.whenSuspended(() -> {
            suspended.add(connection);
            guard.when(guard.changed, () -> !guard.engine.isSuspended(), () -> {
                suspended.remove(connection);
                watch(connection);
            });
        });
    }

    private void answer(ResumeFrames.Request request, Link link, Duration timeout) {
        Entry entry = byId.get(request.token().id());
        if (entry != null && entry.token.equals(request.token()) && entry.identity.equals(identityOf(link))) {
            GuardedEngine guard = entry.connection.guard;
            if (entry.connection.drivers.switchTo(link, () -> guard.engine.resume(request, guard.now()))) {
                return;
            }
        }
        DeferredLogger.LOG.log(
                Level.DEBUG,
                () -> "refused " + link.remoteAddress().map(Object::toString).orElse("a client")
                        + " a connection to resume");
        var unused = LinkExchange.begin(link, Step.send(ResumeFrames.refusal()), "the client", timeout)
                .thenAccept(LinkExchange::close);
    }

    /** What is malformed is left for the engine to describe. */
    private static ResumeFrames.@Nullable Request requestIn(FirstFrame first) {
        try {
            ByteBuffer body = first.body();
            return body == null ? null : ResumeFrames.Request.decode(body);
        } catch (ProtocolViolation malformed) {
            return null;
        }
    }

    /** A certificate that was renewed under the same names, by an authority of the same name, is the same client's. */
    private static List<Object> identityOf(Link link) {
        try {
            SSLSession session = link.sslSession().orElse(null);
            if (session == null) {
                return List.of();
            }
            var certificate = (X509Certificate) session.getPeerCertificates()[0];
            byte[] otherNames = requireNonNullElse(certificate.getExtensionValue("2.5.29.17"), new byte[0]);
            return List.of(
                    certificate.getSubjectX500Principal(),
                    certificate.getIssuerX500Principal(),
                    ByteBuffer.wrap(otherNames));
        } catch (SSLPeerUnverifiedException anonymous) {
            return List.of();
        }
    }
}
