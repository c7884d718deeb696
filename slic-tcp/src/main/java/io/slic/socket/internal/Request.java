package io.slic.socket.internal;

import java.io.IOException;
import java.io.InputStream;
import java.net.ProtocolException;

/**
 * What the opener of a stream asks for. Any thread may use one; only {@link #readFrom} blocks.
 *
 * @param kind what to do
 * @param target what to connect to, or to listen on
 * @param origin where the connection first came from, as the opener claims, or {@link Endpoint#NONE}
 */
public record Request(Kind kind, Endpoint target, Endpoint origin) {
    /** What a request asks for. */
    public enum Kind {
        /** Join this stream to the target. */
        CONNECT(1),
        /** Listen on the target while this stream is open, and open a stream back for each connection. */
        LISTEN(2);

        private final int code;

        Kind(int code) {
            this.code = code;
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
     * Reads one request and no byte after it.
     *
     * @param input the start of a stream
     * @return the request
     * @throws IOException a {@link ProtocolException} if it is malformed or of an unknown version or kind, or an {@link
     *     java.io.EOFException} if it is cut short
     */
    public static Request readFrom(InputStream input) throws IOException {
        return Envelope.REQUEST.read(
                input,
                body -> new Request(
                        Kind.of(Byte.toUnsignedInt(body.get())), Endpoint.readFrom(body), Endpoint.readFrom(body)));
    }

    /** {@return the bytes for the wire} */
    public byte[] encode() {
        var message = Envelope.REQUEST.allocate(1 + target.size() + origin.size());
        return origin.writeTo(target.writeTo(message.put((byte) kind.code))).array();
    }
}
