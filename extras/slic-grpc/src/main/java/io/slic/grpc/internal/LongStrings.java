package io.slic.grpc.internal;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Remembers which classes of message are mostly long strings. To drain such a string, Protobuf first encodes it into a
 * new array of three bytes for each character. Encoding in place takes half the time and no more copies. Only draining
 * shows what a message holds, so one is still drained now and then. Any thread may call.
 */
final class LongStrings {
    static final int IN_PLACE_BETWEEN_LOOKS = 32;

    /** The start of a large field passes through a buffer of Protobuf's that is no larger. */
    static final int PROTOBUF_BUFFER = 4096;

    private static final int BYTES_PER_CHAR = 3;

    /** Its values are of a class of the JDK's, so that a message's class keeps no loader of ours alive. */
    private static final ClassValue<AtomicInteger> IN_PLACE_LEFT = new ClassValue<>() {
        @Override
        protected AtomicInteger computeValue(Class<?> type) {
            return new AtomicInteger();
        }
    };

    private LongStrings() {}

    /** Asked once for each message that could be encoded in place. */
    static boolean areExpectedIn(Class<?> type) {
        AtomicInteger left = IN_PLACE_LEFT.get(type);
        return left.get() > 0 && left.decrementAndGet() >= 0;
    }

    static void onSeenIn(Class<?> type) {
        IN_PLACE_LEFT.get(type).set(IN_PLACE_BETWEEN_LOOKS);
    }

    /** Whether a drained piece looks like the rest of a string. A wrong answer costs only time. */
    static boolean isOne(byte[] source, int offset, int count) {
        int end = offset + count;
        return offset <= PROTOBUF_BUFFER
                && source.length % BYTES_PER_CHAR == 0
                && end >= source.length / BYTES_PER_CHAR
                && end < source.length;
    }
}
