package io.slic.bench;

import com.google.protobuf.ByteString;
import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A Protobuf request, and the reply that it asks for: a piece of a text that both ends know.
 *
 * <p>Each message is built once, from bytes, so that a call costs the transport's work and Protobuf's copying.
 *
 * @param offset where the reply starts in the text, which tells the replies to different requests apart
 * @param timed whether the call counts towards the latency figures
 */
record Exchange(SimpleRequest request, int offset, int replySize, boolean timed) {
    private static final int LARGEST = (2 << 20) + 1024;
    private static final String TEXT = text();
    private static final ByteString BYTES = ByteString.copyFromUtf8(TEXT);

    /** A request starts with these numbers, each as eight hexadecimal digits. */
    private static final int REQUEST_SIZE = 0, OFFSET = 8, REPLY_SIZE = 16, WAIT_MILLIS = 24, HEADER = 32;

    static Exchange of(int requestSize, int replySize, int offset, int waitMillis, boolean timed) {
        var header = ByteString.copyFromUtf8("%08x%08x%08x%08x".formatted(requestSize, offset, replySize, waitMillis));
        byte[] message = header.concat(BYTES.substring(HEADER, requestSize)).toByteArray();
        SimpleRequest request = SimpleRequest.newBuilder()
                .setRequestMessageBytes(ByteString.copyFrom(message))
                .build();
        return new Exchange(request, offset, replySize, timed);
    }

    /** Checks the reply and counts it. */
    void replied(SimpleResponse response, Caller caller) {
        String reply = response.getResponseMessage();
        Tasks.check(reply.length() == replySize && TEXT.startsWith(reply, offset), "a reply is not the one asked for");
        if (timed) {
            caller.timeAndCount();
        } else {
            caller.count();
        }
    }

    private static String text() {
        byte[] bytes = new byte[LARGEST];
        new SplittableRandom(1).nextBytes(bytes);
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] &= 0x7f;
        }
        return new String(bytes, StandardCharsets.US_ASCII);
    }

    /** Answers any exchange. */
    static final class Service extends SimpleServiceGrpc.SimpleServiceImplBase {
        private final Map<Long, SimpleResponse> replies = new ConcurrentHashMap<>();

        @Override
        public void unaryRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
            String message = request.getRequestMessage();
            Tasks.check(message.length() == field(message, REQUEST_SIZE), "a request has the wrong size");
            pause(field(message, WAIT_MILLIS));
            int offset = field(message, OFFSET);
            int size = field(message, REPLY_SIZE);
            responses.onNext(replies.computeIfAbsent(
                    (long) size * LARGEST + offset,
                    unused -> SimpleResponse.newBuilder()
                            .setResponseMessageBytes(BYTES.substring(offset, offset + size))
                            .build()));
            responses.onCompleted();
        }

        private static int field(String message, int start) {
            return HexFormat.fromHexDigits(message, start, start + 8);
        }

        private static void pause(int millis) {
            if (millis > 0) {
                try {
                    Thread.sleep(millis);
                } catch (InterruptedException e) {
                    Tasks.fail(e);
                }
            }
        }
    }
}
