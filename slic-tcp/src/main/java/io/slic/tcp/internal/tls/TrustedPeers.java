package io.slic.tcp.internal.tls;

import io.slic.SlicConnection;
import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.BlockingPool;
import java.lang.System.Logger.Level;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.jspecify.annotations.Nullable;

/** Ends the connections of peers that are no longer trusted, after new files or a certificate's last day. Any thread may call. */
final class TrustedPeers {
    /** The wall clock may jump, as when a laptop wakes, and a timer does not follow it. */
    private static final Duration LONGEST_WAIT = Duration.ofMinutes(1);

    private static final BlockingPool REVIEWS = new BlockingPool("slic-trust", 1);

    private final Supplier<Trust> current;
    private final InstantSource clock;

    /** For each connection, whether its peer is the client. */
    private final Map<SlicConnection, Boolean> connections = new ConcurrentHashMap<>();

    private final AtomicBoolean reviewAsked = new AtomicBoolean();
    private volatile @Nullable Trust trust;

    /** The loop's own. */
    private LoopExecutor.@Nullable Timer timer;

    /** The supplier may block, and calls {@link #onChange} if it gives another than before. */
    TrustedPeers(Supplier<Trust> current, InstantSource clock) {
        this.current = current;
        this.clock = clock;
    }

    /** Is asked before a handshake, which a change may overtake, and takes the connection after it. Nothing blocks. */
    Consumer<SlicConnection> expect(boolean peerIsClient) {
        Trust before = trust;
        return connection -> {
            connections.put(connection, peerIsClient);
            Connections.control(connection).whenReleased(() -> {
                connections.remove(connection);
                LoopExecutor.SHARED.execute(this::setTimer);
            });
            if (before != null && !before.equals(trust)) {
                askForReview();
            }
            LoopExecutor.SHARED.execute(this::setTimer);
        };
    }

    void onChange(Trust replacement) {
        trust = replacement;
        if (!connections.isEmpty()) {
            askForReview();
        }
    }

    private void setTimer() {
        if (timer != null) {
            timer.cancel();
            timer = null;
        }
        Trust judge = trust;
        if (judge == null || connections.isEmpty()) {
            return;
        }
        if (judge.isOutdated()) {
            askForReview();
            return;
        }
        Instant now = clock.instant();
        Instant latest = now.plus(LONGEST_WAIT);
        Instant due = judge.goodUntil().isBefore(latest) ? judge.goodUntil().plusMillis(1) : latest;
        timer = LoopExecutor.SHARED.schedule(
                due.isAfter(now) ? Duration.between(now, due) : Duration.ZERO, this::setTimer);
    }

    private void askForReview() {
        if (reviewAsked.compareAndSet(false, true)) {
            REVIEWS.execute(() -> {
                reviewAsked.set(false);
                Trust judge = current.get();
                connections.forEach((connection, peerIsClient) -> review(judge, connection, peerIsClient));
                LoopExecutor.SHARED.execute(this::setTimer);
            });
        }
    }

    /** A peer whose certificate has merely expired may have a renewed one, with which it can resume. */
    private void review(Trust judge, SlicConnection connection, boolean peerIsClient) {
        X509Certificate[] chain;
        try {
            Certificate[] sent = connection.sslSession().orElseThrow().getPeerCertificates();
            chain = Arrays.copyOf(sent, sent.length, X509Certificate[].class);
        } catch (SSLPeerUnverifiedException anonymous) {
            return;
        }
        try {
            judge.checkAgain(chain, peerIsClient);
        } catch (CertificateException refusal) {
            var why = new SSLPeerUnverifiedException("the peer is no longer trusted: " + refusal.getMessage());
            Credentials.LOG.log(Level.INFO, "ending " + connection + ": " + why.getMessage());
            Connections.control(connection).dropLink(why, Certificates.isValid(chain[0], clock.instant()));
        }
    }
}
