package io.slic.tcp.internal.tls;

import io.slic.SlicConnection;
import io.slic.internal.support.DeferredLogger;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.InstantSource;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a TLS context in step with its files. It compares their content at each use, since sizes, time stamps and
 * watchers all miss some way of renewing them, and it needs no thread. Any thread may call it.
 *
 * <p>A session can be resumed only in the context that made it. So a context is replaced when the files change, and when
 * a certificate that it relied on expires: each peer must then pass the trust manager again.
 */
public final class Credentials {
    static final Logger LOG = new DeferredLogger("io.slic.tcp.tls");

    private static final int MAX_REREADS = 3;

    private final ReentrantLock lock = new ReentrantLock();
    private final Sources sources;
    private final InstantSource clock;
    private final InputFiles files;
    private final TrustedPeers peers;
    private CredentialSet lastGood;
    /** Made at first use: that fixes the JDK's TLS properties, and the agent reads its files before {@code main}. */
    private @Nullable InUse inUse;
    /** The content that was last parsed, with or without success. */
    private @Nullable Map<Path, ByteBuffer> seen;
    /** A parsed set that is not in use, since its dates do not allow it yet. */
    private @Nullable CredentialSet waiting;

    private @Nullable String lastWarning;

    private record InUse(Trust trust, SSLContext context) {}

    public Credentials(Sources sources, InstantSource clock) throws CredentialException {
        this.sources = sources;
        this.clock = clock;
        this.files = new InputFiles(sources.files());
        this.peers = new TrustedPeers(() -> current().trust(), clock);
        Map<Path, ByteBuffer> contents = settled(files.read());
        CredentialSet set = CredentialSet.parse(sources, contents, clock.instant());
        set.checkDates(clock.instant());
        this.seen = contents;
        this.lastGood = set;
    }

    /** Returns the context for a new connection. It blocks while it reads the files. */
    public SSLContext context() {
        return current().context();
    }

    /** Gives what takes a connection whose handshake begins now, and ends it if its peer ceases to be trusted. */
    public Consumer<SlicConnection> peerWatch(boolean peerIsClient) {
        return peers.expect(peerIsClient);
    }

    private InUse current() {
        lock.lock();
        try {
            try {
                if (refresh()) {
                    LOG.log(Level.INFO, "new connections use the renewed TLS files");
                }
            } catch (CredentialException broken) {
                String warning = "the last good TLS files stay in use: " + broken.getMessage();
                if (!warning.equals(lastWarning)) {
                    LOG.log(Level.WARNING, warning);
                }
                lastWarning = warning;
            }
            if (inUse == null || inUse.trust().isOutdated()) {
                inUse = use(lastGood);
            }
            return inUse;
        } finally {
            lock.unlock();
        }
    }

    /** Parses the files whether or not they changed. If it throws, the last good set stays in use. */
    public void reload() throws CredentialException {
        lock.lock();
        try {
            seen = null;
            refresh();
        } finally {
            lock.unlock();
        }
    }

    /** Returns whether another set came into use. */
    private boolean refresh() throws CredentialException {
        Map<Path, ByteBuffer> before = seen;
        seen = null; // Files that come back after a failed read count as new.
        Map<Path, ByteBuffer> contents = files.read();
        if (contents.equals(before)) {
            seen = before;
        } else {
            waiting = null;
            seen = settled(contents);
            waiting = CredentialSet.parse(sources, seen, clock.instant());
        }
        if (waiting == null) {
            return false;
        }
        waiting.checkDates(clock.instant());
        inUse = use(waiting);
        lastGood = waiting;
        waiting = null;
        lastWarning = null;
        return true;
    }

    /** Reads until two rounds agree, since a link that is swapped during one gives half of each set. */
    private Map<Path, ByteBuffer> settled(Map<Path, ByteBuffer> first) throws CredentialException {
        Map<Path, ByteBuffer> contents = first;
        for (int i = 0; i < MAX_REREADS; i++) {
            Map<Path, ByteBuffer> again = files.read();
            if (again.equals(contents)) {
                break;
            }
            contents = again;
        }
        return contents;
    }

    private InUse use(CredentialSet set) {
        try {
            var trust = new Trust(set, clock);
            SSLContext context = SSLContext.getInstance("TLS");
            KeyManager[] keys = set.identity() == null ? new KeyManager[0] : new KeyManager[] {set.identity()};
            context.init(keys, new TrustManager[] {trust}, null);
            peers.onChange(trust);
            return new InUse(trust, context);
        } catch (GeneralSecurityException | IOException failure) {
            throw new IllegalStateException("this JVM cannot set TLS up: " + failure.getMessage(), failure);
        }
    }
}
