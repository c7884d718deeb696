package io.slic.rpc.internal.session;

import java.io.OutputStream;

/** A payload on its way out. */
public sealed interface Body {
    /** Releases what a body holds that will never be sent. */
    default void discard() {}

    /** Bytes that are all there. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Whole(byte[] bytes) implements Body {
        public static final Whole EMPTY = new Whole(new byte[0]);

        /** Up to here, a copy costs less than a second write. */
        private static final int MAX_JOINED = 8 * 1024;

        /** What goes into the header's array. */
        byte[] joined() {
            return bytes.length <= MAX_JOINED ? bytes : EMPTY.bytes;
        }

        /** What is left for a write of its own. */
        byte[] rest() {
            return bytes.length <= MAX_JOINED ? EMPTY.bytes : bytes;
        }
    }

    /** Bytes that the application produces while they are sent, once. */
    non-sealed interface Streamed extends Body {
        void writeTo(OutputStream output) throws Exception;
    }
}
