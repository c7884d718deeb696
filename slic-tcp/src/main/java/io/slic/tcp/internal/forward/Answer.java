package io.slic.tcp.internal.forward;

import java.io.IOException;
import java.io.InputStream;

/**
 * What became of a request. Any thread may use one; only {@link #readFrom} blocks.
 *
 * @param status the outcome
 * @param address the address that was reached or bound, or {@link Endpoint#NONE}
 */
public record Answer(Status status, Endpoint address) {
    /** The outcome of a request. */
    public enum Status {
        /** The stream is joined to the target, or the target is being listened on. */
        CONNECTED(0, "connected"),
        /** Nothing listens there or it has no room, or the address to listen on is taken. */
        REFUSED(1, "refused"),
        /** The peer's rules forbid the target. */
        NOT_ALLOWED(2, "not allowed"),
        /** The target's name is unknown, or it gave no answer. */
        UNREACHABLE(3, "unreachable"),
        /** The peer does not know the request's version or kind. */
        UNSUPPORTED(4, "unsupported");

        private final int code;
        private final String words;

        Status(int code, String words) {
            this.code = code;
            this.words = words;
        }

        /** Later releases may add reasons for saying no. */
        private static Status of(int code) {
            for (Status status : values()) {
                if (status.code == code) {
                    return status;
                }
            }
            return REFUSED;
        }

        @Override
        public String toString() {
            return words;
        }
    }

    /**
     * Reads one answer and no byte after it.
     *
     * @param input the start of a stream's reply
     * @return the answer
     * @throws IOException a {@link java.net.ProtocolException} if it is malformed or of an unknown version, or an
     *     {@link java.io.EOFException} if it is cut short
     */
    public static Answer readFrom(InputStream input) throws IOException {
        return Envelope.ANSWER.read(
                input, body -> new Answer(Status.of(Byte.toUnsignedInt(body.get())), Endpoint.readFrom(body)));
    }

    /** {@return the bytes for the wire} */
    public byte[] encode() {
        var message = Envelope.ANSWER.allocate(1 + address.size());
        return address.writeTo(message.put((byte) status.code)).array();
    }
}
