package io.slic.tcp.internal.forward;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.internal.support.PeerText;
import java.io.IOException;
import java.io.InputStream;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;

/**
 * What the opener of a stream asks for. Any thread may use one; only {@link #readFrom} blocks.
 *
 * @param kind what to do
 * @param target what to connect to, or to listen on; {@link Endpoint#NONE} if the kind has a path
 * @param path the Unix socket to connect to, or to listen on; empty unless the kind has a path
 * @param origin where the connection first came from, as the opener claims, or {@link Endpoint#NONE}
 */
public record Request(Kind kind, Endpoint target, String path, Endpoint origin) {
    private static final int MAX_PATH = 255;

    /** What a request asks for. A path has kinds of its own, so that a peer which knows none says "unsupported". */
    public enum Kind {
        /** Join this stream to the target. */
        CONNECT(0x01),
        /** Listen on the target while this stream is open, and open a stream back for each connection. */
        LISTEN(0x02),
        /** As {@link #CONNECT}, for a Unix socket. */
        CONNECT_PATH(0x11),
        /** As {@link #LISTEN}, for a Unix socket. */
        LISTEN_PATH(0x12);

        private final int code;

        Kind(int code) {
            this.code = code;
        }

        /** {@return whether a path stands in place of the target} */
        public boolean hasPath() {
            return this == CONNECT_PATH || this == LISTEN_PATH;
        }

        /** {@return whether it asks to listen} */
        public boolean listens() {
            return this == LISTEN || this == LISTEN_PATH;
        }

        private static Kind of(int code) throws ProtocolException {
            for (Kind kind : values()) {
                if (kind.code == code) {
                    return kind;
                }
            }
            throw new UnsupportedPreambleException("kind " + code);
        }
    }

    /**
     * Checks the parts.
     *
     * @throws IllegalArgumentException if the preamble cannot carry them; the message does not repeat the path
     */
    public Request {
        if (kind.hasPath() ? !target.equals(Endpoint.NONE) : !path.isEmpty()) {
            throw new IllegalArgumentException("a request has a target or a path, as its kind says");
        }
        if (kind.hasPath()) {
            checkPath(path);
        }
    }

    /**
     * Makes a request of a kind that has no path.
     *
     * @param kind what to do
     * @param target what to connect to, or to listen on
     * @param origin where the connection first came from
     */
    public Request(Kind kind, Endpoint target, Endpoint origin) {
        this(kind, target, "", origin);
    }

    /**
     * Checks that a request can carry a path.
     *
     * @param path any text
     * @throws IllegalArgumentException if it is empty, too long or not safe to print
     */
    public static void checkPath(String path) {
        if (path.isEmpty()
                || path.getBytes(UTF_8).length > MAX_PATH
                || !PeerText.escape(path).equals(path)) {
            throw new IllegalArgumentException("a path has 1 to 255 bytes of UTF-8, and no control characters");
        }
    }

    /**
     * Reads one request and no byte after it.
     *
     * @param input the start of a stream
     * @return the request
     * @throws IOException a {@link ProtocolException} if it is malformed or of an unknown version or kind, or an {@link
     *     java.io.EOFException} if it is cut short
     */
    public static Request readFrom(InputStream input) throws IOException {
        return Envelope.REQUEST.read(input, body -> {
            Kind kind = Kind.of(Byte.toUnsignedInt(body.get()));
            return kind.hasPath()
                    ? readWithPath(kind, body)
                    : new Request(kind, Endpoint.readFrom(body), Endpoint.readFrom(body));
        });
    }

    /** {@return the bytes for the wire} */
    public byte[] encode() {
        byte[] name = path.getBytes(UTF_8);
        var message = Envelope.REQUEST
                .allocate(1 + (kind.hasPath() ? 1 + name.length : target.size()) + origin.size())
                .put((byte) kind.code);
        return origin.writeTo(kind.hasPath() ? message.put((byte) name.length).put(name) : target.writeTo(message))
                .array();
    }

    private static Request readWithPath(Kind kind, ByteBuffer body) throws ProtocolException {
        byte[] name = new byte[Byte.toUnsignedInt(body.get())];
        body.get(name);
        try {
            String path = UTF_8.newDecoder().decode(ByteBuffer.wrap(name)).toString();
            return new Request(kind, Endpoint.NONE, path, Endpoint.readFrom(body));
        } catch (CharacterCodingException notText) {
            throw new ProtocolException("bad socket preamble: the path is not UTF-8");
        } catch (IllegalArgumentException badPath) {
            throw new ProtocolException("bad socket preamble: " + badPath.getMessage());
        }
    }
}
