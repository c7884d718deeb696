package io.slic.rpc.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.internal.support.PeerText;
import io.slic.internal.wire.VarInt;
import java.nio.ByteBuffer;

/** What comes before a payload. */
public sealed interface Header {
    /** Gives the header's size and then the header. */
    Encoded encode();

    /** Bytes for the wire. The size is that of the header alone, which is what a receiver limits. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Encoded(int headerSize, byte[] bytes) {}

    /** The header of a request. */
    record OfRequest(String path, String operation, Fields fields) implements Header {
        private static final String SUBJECT = "the request header";
        private static final boolean[] PATH_CHARACTERS = pathCharacters();

        public static OfRequest decode(ByteBuffer header) throws MalformedException {
            var decoder = new Decoder(header, SUBJECT);
            String path = decoder.string();
            if (!isPath(path)) {
                throw decoder.malformed("has an invalid path");
            }
            return new OfRequest(path, decoder.string(), Fields.decode(decoder, SUBJECT));
        }

        public static String checkPath(String path) {
            if (!isPath(path)) {
                throw new IllegalArgumentException("the path '" + PeerText.escape(path)
                        + "' must start with / and be printable ASCII without spaces or \" # < > ? \\ ^ ` { | }");
            }
            return path;
        }

        public OfRequest with(Fields others) {
            return new OfRequest(path, operation, others);
        }

        @Override
        public Encoded encode() {
            byte[] pathBytes = path.getBytes(UTF_8);
            byte[] operationBytes = operation.getBytes(UTF_8);
            int size = Encoder.sizeOf(pathBytes) + Encoder.sizeOf(operationBytes) + fields.size();
            Encoder encoder = begin(size).sized(pathBytes).sized(operationBytes);
            return new Encoded(size, fields.encode(encoder).toArray());
        }

        private static boolean isPath(String path) {
            for (int i = 0; i < path.length(); i++) {
                char c = path.charAt(i);
                if (c >= PATH_CHARACTERS.length || !PATH_CHARACTERS[c]) {
                    return false;
                }
            }
            return path.startsWith("/");
        }

        private static boolean[] pathCharacters() {
            boolean[] allowed = new boolean['~' + 1];
            for (char c = '!'; c <= '~'; c++) {
                allowed[c] = "\"#<>?\\^`{|}".indexOf(c) < 0;
            }
            return allowed;
        }
    }

    /** The header of a response. The message is empty when the status is 0. */
    record OfResponse(long status, String message, Fields fields) implements Header {
        private static final String SUBJECT = "the response header";

        public static OfResponse decode(ByteBuffer header) throws MalformedException {
            var decoder = new Decoder(header, SUBJECT);
            long status = decoder.number();
            return new OfResponse(status, status == 0 ? "" : decoder.string(), Fields.decode(decoder, SUBJECT));
        }

        /** An error keeps its status whatever the limit: it loses the end of its message, and then its fields. */
        public Encoded encodeWithin(int limit) {
            Encoded whole = encode();
            if (status == 0 || whole.headerSize() <= limit) {
                return whole;
            }
            int room = limit - fields.size() - 2 * VarInt.MAX_WIDTH;
            if (room < 0) {
                return new OfResponse(status, message, Fields.NONE).encodeWithin(limit);
            }
            return new OfResponse(status, PeerText.truncate(message, room), fields).encode();
        }

        @Override
        public Encoded encode() {
            byte[] text = message.getBytes(UTF_8);
            int size = VarInt.widthOf(status) + (status == 0 ? 0 : Encoder.sizeOf(text)) + fields.size();
            Encoder encoder = begin(size).number(status);
            if (status != 0) {
                encoder.sized(text);
            }
            return new Encoded(size, fields.encode(encoder).toArray());
        }
    }

    private static Encoder begin(int size) {
        return new Encoder(VarInt.widthOf(size) + size).number(size);
    }
}
