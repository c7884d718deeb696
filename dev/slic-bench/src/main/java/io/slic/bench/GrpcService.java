package io.slic.bench;

import io.grpc.Drainable;
import io.grpc.KnownLength;
import io.grpc.MethodDescriptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The gRPC methods and their handlers. Messages are plain bytes, so that no serialization is measured. */
final class GrpcService {
    static final MethodDescriptor<byte[], byte[]> CALL = method("Call", MethodDescriptor.MethodType.UNARY);
    static final MethodDescriptor<byte[], byte[]> STREAM = method("Stream", MethodDescriptor.MethodType.BIDI_STREAMING);

    private GrpcService() {}

    private static MethodDescriptor<byte[], byte[]> method(String name, MethodDescriptor.MethodType type) {
        return MethodDescriptor.newBuilder(new Bytes(), new Bytes())
                .setFullMethodName("Bench/" + name)
                .setType(type)
                .build();
    }

    static ServerServiceDefinition definition() {
        return ServerServiceDefinition.builder("Bench")
                .addMethod(CALL, ServerCalls.asyncUnaryCall((request, replies) -> {
                    replies.onNext(request);
                    replies.onCompleted();
                }))
                .addMethod(STREAM, ServerCalls.asyncBidiStreamingCall(replies -> {
                    var call = (ServerCallStreamObserver<byte[]>) replies;
                    var serving = new Serving(call);
                    call.setOnReadyHandler(serving::pump);
                    return serving;
                }))
                .build();
    }

    private static final class Serving implements StreamObserver<byte[]> {
        private final ServerCallStreamObserver<byte[]> replies;
        private @Nullable Flow upload;
        private @Nullable Flow download;

        Serving(ServerCallStreamObserver<byte[]> replies) {
            this.replies = replies;
        }

        @Override
        public void onNext(byte[] message) {
            if (upload != null) {
                try {
                    upload.arrived(ByteBuffer.wrap(message));
                } catch (IllegalStateException e) {
                    Tasks.fail(e);
                }
                return;
            }
            switch (Request.of(message[0])) {
                case CALL, HOLD -> {
                    Held.keep(replies);
                    replies.onNext(message);
                }
                case UPLOAD -> upload = Flow.namedBy(message);
                case DOWNLOAD -> {
                    download = Flow.namedBy(message);
                    pump();
                }
            }
        }

        void pump() {
            while (download != null && replies.isReady()) {
                if (download.takeChunk()) {
                    replies.onNext(Flow.CHUNK);
                } else {
                    download = null;
                    replies.onCompleted();
                }
            }
        }

        @Override
        public void onCompleted() {
            if (upload != null) {
                upload.end();
                replies.onCompleted();
            }
        }

        @Override
        public void onError(Throwable cause) {
            Tasks.fail(cause);
        }
    }

    private static final class Bytes implements MethodDescriptor.Marshaller<byte[]> {
        @Override
        public InputStream stream(byte[] message) {
            return new Outgoing(message);
        }

        @Override
        public byte[] parse(InputStream input) {
            try {
                Tasks.check(input instanceof KnownLength, "a message has no known length");
                byte[] message = new byte[input.available()];
                Tasks.check(input.readNBytes(message, 0, message.length) == message.length, "a message is cut short");
                return message;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    /** The two interfaces let gRPC copy a message straight into its own buffer. */
    private static final class Outgoing extends ByteArrayInputStream implements KnownLength, Drainable {
        Outgoing(byte[] message) {
            super(message);
        }

        @Override
        public int drainTo(OutputStream target) throws IOException {
            int length = count - pos;
            target.write(buf, pos, length);
            pos = count;
            return length;
        }
    }
}
