package io.slic.grpc.internal;

import io.grpc.Context;
import io.grpc.MethodDescriptor;
import java.io.IOException;
import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;

/** Reads a request's messages as a service asks for them. One thread at a time uses it, and any may request. */
final class RequestReader<I> {
    /** Hears on the thread that reads. */
    interface Receiver<I> {
        void onMessage(I message);

        void onHalfClose();
    }

    final Demand demand = new Demand();
    private final Arrival arrival;
    private final MethodDescriptor<I, ?> method;
    private final Context context;
    private final Receiver<I> receiver;
    private @Nullable Frames frames;
    private boolean atMessage;

    RequestReader(Arrival arrival, MethodDescriptor<I, ?> method, Context context, Receiver<I> receiver) {
        this.arrival = arrival;
        this.method = method;
        this.context = context;
        this.receiver = receiver;
    }

    /**
     * Returns true at the end of the request, and false where it would wait between two messages. If that is for bytes,
     * the action is run when some come. A request of one message is waited for here, under the bound on handlers.
     */
    boolean read(Runnable onReadable) throws IOException {
        if (frames == null) {
            frames = new Frames(
                    arrival.request.payload().stream(),
                    arrival.settings.maxMessageSize(),
                    arrival.decompressor,
                    arrival.tracers);
        }
        boolean single = method.getType().clientSendsOneMessage();
        while (true) {
            if (!atMessage) {
                if (!single && !frames.isReadableElse(onReadable)) {
                    return false;
                } else if (!hasMessage(frames)) {
                    break;
                }
                atMessage = true;
            }
            if (!demand.tryToTake()) {
                return false;
            }
            atMessage = false;
            I message = parse(frames);
            if (single) {
                // As in IceRPC, the service acts only on a request that has ended where it should.
                frames.expectEnd();
                receiver.onMessage(message);
                receiver.onHalfClose();
                return true;
            }
            receiver.onMessage(message);
        }
        if (single) {
            throw new BadDataException("the request has no message");
        }
        receiver.onHalfClose();
        return true;
    }

    private I parse(Frames source) throws IOException {
        try {
            return source.message(method.getRequestMarshaller(), context);
        } catch (RuntimeException unparsable) {
            GrpcRuntime.LOG.log(
                    Level.DEBUG, () -> "a message for " + arrival.request + " cannot be parsed", unparsable);
            throw new BadDataException("a message of the request cannot be parsed");
        }
    }

    private static boolean hasMessage(Frames frames) throws IOException {
        Frames.Kind kind = frames.next();
        if (kind == Frames.Kind.TRAILERS) {
            throw new BadDataException("a request cannot have trailers");
        }
        return kind == Frames.Kind.MESSAGE;
    }
}
