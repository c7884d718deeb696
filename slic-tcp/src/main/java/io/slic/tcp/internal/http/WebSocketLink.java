package io.slic.tcp.internal.http;

import static io.slic.tcp.internal.http.WebSocketFrames.BINARY;
import static io.slic.tcp.internal.http.WebSocketFrames.CLOSE;
import static io.slic.tcp.internal.http.WebSocketFrames.END;
import static io.slic.tcp.internal.http.WebSocketFrames.FINAL;
import static io.slic.tcp.internal.http.WebSocketFrames.LENGTH_OF_TWO_BYTES;
import static io.slic.tcp.internal.http.WebSocketFrames.LONGEST_SHORT_PAYLOAD;
import static io.slic.tcp.internal.http.WebSocketFrames.MASKED;
import static io.slic.tcp.internal.http.WebSocketFrames.PONG;
import static io.slic.tcp.internal.http.WebSocketFrames.TEXT;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slic.internal.spi.ForwardingLink;
import io.slic.internal.spi.Link;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.Optional;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** A byte stream in the binary messages of a WebSocket, on a link that never blocks. */
public final class WebSocketLink extends ForwardingLink {
    static final SecureRandom RANDOM = new SecureRandom();

    /** Many WebSocket servers refuse a larger message unless they are told otherwise. */
    private static final int LONGEST_MESSAGE = 0xFFFF;

    private static final int LONGEST_HEADER = 8;
    private static final int ROOM_FOR_HEADERS = 256;
    private static final short NORMAL_CLOSURE = 1000;

    private final boolean isClient;
    private final WebSocketDecoder decoder;
    private @Nullable ByteBuffer surplus;
    private @Nullable IOException readFailure;
    private @Nullable PooledBuffer unsent;
    private boolean outputEnded;

    /** The handshake must be over. */
    public WebSocketLink(Link below, boolean isClient) {
        super(below);
        this.isClient = isClient;
        this.decoder = new WebSocketDecoder(!isClient);
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        int start = target.position();
        if (surplus == null && readFailure == null && !decoder.hasEnded()) {
            if (target.remaining() >= BufferPool.SMALL) {
                receive(target);
            } else {
                receiveSurplus();
            }
        }
        ByteBuffer kept = surplus;
        if (kept != null) {
            int count = Math.min(kept.remaining(), target.remaining());
            target.put(kept.slice(kept.position(), count));
            surplus = kept.position(kept.position() + count).hasRemaining() ? kept : null;
        }
        // Bytes that came before a failure or the end go first.
        if (target.position() > start || surplus != null) {
            return target.position() - start;
        }
        if (readFailure != null) {
            throw readFailure;
        }
        return decoder.hasEnded() ? -1 : 0;
    }

    @Override
    public boolean hasBufferedInput() {
        return surplus != null || readFailure != null || decoder.hasEnded() || below.hasBufferedInput();
    }

    @Override
    public boolean write(ByteBuffer source) throws IOException {
        while (flush()) {
            byte[] ping = decoder.takePing();
            if (ping != null) {
                encode(PONG, ByteBuffer.wrap(ping));
            } else if (source.hasRemaining()) {
                encode(BINARY, source);
            } else {
                return true;
            }
        }
        return false;
    }

    @Override
    public boolean supportsHalfClose() {
        return true;
    }

    @Override
    public boolean shutdownOutput() throws IOException {
        if (!outputEnded && flush()) {
            outputEnded = true;
            encode(TEXT, ByteBuffer.wrap(END.getBytes(US_ASCII)));
        }
        return outputEnded && flush();
    }

    @Override
    public void close() throws IOException {
        try {
            if (unsent == null) {
                encode(CLOSE, ByteBuffer.allocate(Short.BYTES).putShort(0, NORMAL_CLOSURE));
                var unused = flush();
            }
        } catch (IOException peerIsGone) {
            // The Close frame is a courtesy to proxies, which would log its absence.
        } finally {
            discardUnsent();
            below.close();
        }
    }

    /** TLS below a WebSocket may reach no further than a proxy, so it says nothing of the peer. */
    @Override
    public Optional<SSLSession> sslSession() {
        return Optional.empty();
    }

    @Override
    public Optional<String> applicationProtocol() {
        return Optional.empty();
    }

    private void receive(ByteBuffer target) {
        int start = target.position();
        try {
            if (below.read(target) < 0) {
                throw new EOFException("the WebSocket's connection ended");
            }
            decoder.decode(target, start);
        } catch (IOException failure) {
            readFailure = failure;
        }
        try {
            // Answers a Ping. A write that is under way does that when it goes on.
            var unused = unsent == null && write(ByteBuffer.allocate(0));
        } catch (IOException socketFailed) {
            // What has arrived may still be read, and the next write will fail too.
        }
    }

    /** TLS below needs room for a whole record, however few bytes are wanted. */
    private void receiveSurplus() {
        PooledBuffer buffer = BufferPool.heap(BufferPool.SMALL);
        try {
            ByteBuffer bytes = buffer.bytes();
            receive(bytes);
            surplus = bytes.flip().hasRemaining()
                    ? ByteBuffer.allocate(bytes.remaining()).put(bytes).flip()
                    : null;
        } finally {
            buffer.release();
        }
    }

    /** Frames as much of the source as one buffer takes. */
    private void encode(int opcode, ByteBuffer source) {
        long wanted = (long) source.remaining() + ROOM_FOR_HEADERS;
        unsent = below.prefersDirectBuffers() ? BufferPool.direct(wanted) : BufferPool.heap(wanted);
        ByteBuffer out = unsent.bytes();
        do {
            int count = Math.min(Math.min(source.remaining(), LONGEST_MESSAGE), out.remaining() - LONGEST_HEADER);
            out.put((byte) (FINAL | opcode));
            out.put((byte) ((isClient ? MASKED : 0) | Math.min(count, LENGTH_OF_TWO_BYTES)));
            if (count > LONGEST_SHORT_PAYLOAD) {
                out.putShort((short) count);
            }
            int key = isClient ? RANDOM.nextInt() : 0;
            if (isClient) {
                out.putInt(key);
            }
            out.put(out.position(), source, source.position(), count);
            if (isClient) {
                var unused = WebSocketFrames.mask(out, out.position(), count, key);
            }
            out.position(out.position() + count);
            source.position(source.position() + count);
        } while (source.hasRemaining() && out.remaining() > LONGEST_HEADER);
        out.flip();
    }

    private boolean flush() throws IOException {
        if (unsent != null && below.write(unsent.bytes())) {
            discardUnsent();
        }
        return unsent == null;
    }

    private void discardUnsent() {
        if (unsent != null) {
            unsent.release();
            unsent = null;
        }
    }
}
