package io.slic.tcp.internal.tls;

import static javax.net.ssl.SSLEngineResult.HandshakeStatus.NEED_TASK;
import static javax.net.ssl.SSLEngineResult.HandshakeStatus.NEED_WRAP;
import static javax.net.ssl.SSLEngineResult.HandshakeStatus.NOT_HANDSHAKING;

import io.slic.internal.spi.ForwardingLink;
import io.slic.internal.spi.Link;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import io.slic.internal.support.TlsRejectedException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.util.Optional;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/**
 * TLS on a link that never blocks. Many records share a system call. The JDK's ciphers are fastest on arrays, so
 * records pass through one small array, which stays in the core's cache. Between calls the link holds only a record's
 * beginning, and what the socket refused.
 */
final class TlsLink extends ForwardingLink {
    private static final byte[] NOTHING = {};

    /** Each request, such as for new keys, takes a shared thread's time and leaves an answer until the peer reads. */
    private static final int MAX_REQUESTS = 64;

    private final SSLEngine engine;
    private @Nullable SSLSession session;
    private byte[] unread = NOTHING;
    private boolean mayHoldWholeRecords;
    private boolean peerHasSpoken;
    private boolean inputEnded;
    private @Nullable SSLException readFailure;
    private @Nullable PooledBuffer unsent;
    private int unsentAnswers;
    private int emptyRecordsInRead;

    TlsLink(Link below, SSLEngine engine) throws IOException {
        super(below);
        this.engine = engine;
        engine.beginHandshake();
    }

    /** Goes on with the handshake, which computes. Returns the operation to wait for, or 0 when it is done. */
    int shakeHands() throws IOException {
        PooledBuffer unused = BufferPool.heap(BufferPool.SMALL);
        try {
            while (true) {
                runTasks();
                if (!writeOrReadAlert(unused.bytes())) {
                    return SelectionKey.OP_WRITE;
                }
                if (engine.getHandshakeStatus() == NOT_HANDSHAKING && !inputEnded) {
                    session = engine.getSession();
                    return 0;
                }
                if (read(unused.bytes()) < 0) {
                    throw new SSLHandshakeException("the peer hung up during the TLS handshake");
                }
                if (!hasBufferedInput() && engine.getHandshakeStatus() == SSLEngineResult.HandshakeStatus.NEED_UNWRAP) {
                    return SelectionKey.OP_READ;
                }
            }
        } finally {
            unused.release();
        }
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        int start = target.position();
        if (readFailure == null && !inputEnded) {
            receive(target);
        }
        // Bytes that came before an alert or the end go first.
        if (target.position() > start) {
            return target.position() - start;
        }
        if (readFailure != null) {
            throw readFailure;
        }
        return inputEnded ? -1 : 0;
    }

    @Override
    public boolean hasBufferedInput() {
        return mayHoldWholeRecords || inputEnded || readFailure != null || below.hasBufferedInput();
    }

    @Override
    public boolean write(ByteBuffer source) throws IOException {
        return write(new ByteBuffer[] {source});
    }

    @Override
    public boolean canGather() {
        return true;
    }

    @Override
    public boolean write(ByteBuffer[] sources) throws IOException {
        while (flush()) {
            long left = 0;
            for (ByteBuffer source : sources) {
                left += source.remaining();
            }
            if (left == 0 && engine.getHandshakeStatus() != NEED_WRAP) {
                unsentAnswers = 0;
                return true;
            }
            encrypt(sources, left);
        }
        return false;
    }

    /** Before TLS 1.3, ending one direction ends both. */
    @Override
    public boolean supportsHalfClose() {
        return below.supportsHalfClose()
                && session != null
                && session.getProtocol().equals("TLSv1.3");
    }

    @Override
    public boolean shutdownOutput() throws IOException {
        engine.closeOutbound();
        return writeOwnRecords() && below.shutdownOutput();
    }

    @Override
    public void close() throws IOException {
        if (unsent != null) {
            unsent.release();
            unsent = null;
        }
        below.close();
    }

    @Override
    public boolean prefersDirectBuffers() {
        return false;
    }

    @Override
    public Optional<SSLSession> sslSession() {
        return Optional.ofNullable(session);
    }

    @Override
    public Optional<String> applicationProtocol() {
        return Optional.ofNullable(engine.getApplicationProtocol()).filter(name -> !name.isEmpty());
    }

    /** Reads no more than the target could take as it is, so that every whole record fits. */
    private void receive(ByteBuffer target) throws IOException {
        PooledBuffer arrived = BufferPool.direct(target.remaining());
        try {
            ByteBuffer fresh = arrived.bytes();
            int room = target.remaining() - unread.length;
            int count = mayHoldWholeRecords ? 0 : below.read(fresh.limit(Math.clamp(room, 0, fresh.capacity())));
            if (count > 0 || mayHoldWholeRecords) {
                decryptInPieces(fresh.flip(), target);
            } else if (room <= 0) {
                throw recordLongerThan(unread.length);
            }
            inputEnded |= count < 0;
        } finally {
            arrived.release();
        }
    }

    private void decryptInPieces(ByteBuffer fresh, ByteBuffer target) {
        emptyRecordsInRead = 0;
        PooledBuffer piece = BufferPool.heap(BufferPool.SMALL);
        try {
            ByteBuffer records = piece.bytes().put(unread);
            do {
                int count = Math.min(fresh.remaining(), records.remaining());
                if (count == 0 && fresh.hasRemaining()) {
                    readFailure = recordLongerThan(records.capacity());
                    return;
                }
                records.put(fresh.slice(fresh.position(), count));
                fresh.position(fresh.position() + count);
                decrypt(records.flip(), target);
                records.compact();
            } while (fresh.hasRemaining() && readFailure == null && !inputEnded);
            unread = records.flip().hasRemaining() ? new byte[records.remaining()] : NOTHING;
            records.get(unread);
        } finally {
            piece.release();
        }
    }

    private static SSLException recordLongerThan(int bytes) {
        return new SSLException("a TLS record is longer than " + bytes + " bytes");
    }

    private void decrypt(ByteBuffer records, ByteBuffer target) {
        mayHoldWholeRecords = false;
        try {
            while (records.hasRemaining() && !inputEnded) {
                SSLEngineResult result = engine.unwrap(records, target);
                switch (result.getStatus()) {
                    // The engine may look at the room for a record before it sees that the record is not whole.
                    case BUFFER_UNDERFLOW, BUFFER_OVERFLOW -> {
                        return;
                    }
                    case CLOSED -> inputEnded = true;
                    case OK -> {
                        // The handshake must be judged before any byte of the application's is decrypted.
                        if (session == null) {
                            mayHoldWholeRecords = records.hasRemaining();
                            return;
                        }
                        if (result.bytesProduced() == 0 && ++emptyRecordsInRead > MAX_REQUESTS) {
                            throw new SSLException("the peer sends too many TLS records with no data");
                        }
                        answer(result);
                    }
                }
            }
        } catch (SSLException failure) {
            readFailure = explain(failure);
        }
    }

    /** After the handshake, the peer may ask for new keys or, with TLS 1.2, for another handshake. */
    private void answer(SSLEngineResult result) throws SSLException {
        SSLEngineResult.HandshakeStatus status = result.getHandshakeStatus();
        if (status != NEED_TASK && status != NEED_WRAP) {
            return;
        }
        // Any client could otherwise keep a shared thread busy with signatures.
        if (status == NEED_TASK && !engine.getUseClientMode()) {
            throw new SSLException("the client asked for a second TLS handshake, which a server does not allow");
        }
        // While an answer waits for room in the socket, records of data show that status too.
        if (result.bytesProduced() == 0 && ++unsentAnswers > MAX_REQUESTS) {
            throw new SSLException("the peer keeps asking for TLS answers without reading them");
        }
        runTasks();
        try {
            writeOwnRecords();
        } catch (SSLException failure) {
            throw failure;
        } catch (IOException socketFailed) {
            // What has arrived may still be read, and the next write will fail too.
        }
    }

    /** A server that rejects us sends an alert and closes, and our write may learn of that first. */
    private boolean writeOrReadAlert(ByteBuffer unused) throws IOException {
        try {
            return writeOwnRecords();
        } catch (SSLException failure) {
            sendAlert();
            throw failure;
        } catch (IOException socketFailed) {
            do {
                receive(unused);
            } while (mayHoldWholeRecords && readFailure == null);
            throw readFailure != null ? readFailure : socketFailed;
        }
    }

    /** An engine that failed has an alert to send, unless the failure was the peer's alert. */
    private SSLException explain(SSLException failure) {
        if (sendAlert() || !(failure instanceof SSLHandshakeException)) {
            return failure;
        }
        String message = String.valueOf(failure.getMessage());
        // A TLS 1.2 server that got no certificate says only that the handshake failed.
        boolean vague = engine.getUseClientMode() && peerHasSpoken && !message.contains("certificate");
        return new TlsRejectedException(
                vague ? message + "; the server may require a client certificate that it trusts" : message, failure);
    }

    /** Returns whether there was one. */
    private boolean sendAlert() {
        boolean hasAlert = !engine.isOutboundDone();
        try {
            if (hasAlert && writeOwnRecords()) {
                below.shutdownOutput();
            }
        } catch (IOException peerIsGone) {
            // The failure that caused the alert is the one to report.
        }
        return hasAlert;
    }

    private void runTasks() {
        for (Runnable task = engine.getDelegatedTask(); task != null; task = engine.getDelegatedTask()) {
            task.run();
            peerHasSpoken = true;
        }
    }

    private boolean writeOwnRecords() throws IOException {
        return write(ByteBuffer.wrap(NOTHING));
    }

    private boolean flush() throws IOException {
        if (unsent != null && below.write(unsent.bytes())) {
            unsent.release();
            unsent = null;
        }
        return unsent == null;
    }

    private void encrypt(ByteBuffer[] sources, long count) throws SSLException {
        PooledBuffer out = BufferPool.direct(count + BufferPool.SMALL / 2L);
        PooledBuffer piece = BufferPool.heap(BufferPool.SMALL);
        unsent = out;
        ByteBuffer all = out.bytes();
        try {
            ByteBuffer record = piece.bytes();
            SSLEngineResult result;
            long left = count;
            do {
                result = engine.wrap(sources, record.clear().limit(Math.min(record.capacity(), all.remaining())));
                all.put(record.flip());
                left -= result.bytesConsumed();
            } while (result.bytesProduced() > 0 && (left > 0 || result.getHandshakeStatus() == NEED_WRAP));
            if (all.position() == 0 && (left > 0 || engine.getHandshakeStatus() == NEED_WRAP)) {
                throw new SSLException("TLS can send no more: " + result.getStatus());
            }
        } finally {
            all.flip();
            piece.release();
        }
    }
}
