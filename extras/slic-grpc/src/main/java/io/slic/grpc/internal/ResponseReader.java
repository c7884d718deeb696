package io.slic.grpc.internal;

import io.grpc.Context;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.slic.rpc.internal.spi.Watchable;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads a response's messages as a listener asks for them. One thread at a time uses it. */
final class ResponseReader<O> {
    static final Status NOT_PASSED_ON =
            Status.CANCELLED.withDescription("the response could not be parsed or passed on");

    private final InputStream payload;
    private final Frames frames;
    private final MethodDescriptor<?, O> method;
    private final Demand demand;
    private final Runnable wake;
    private boolean atMessage;
    private boolean hadMessage;
    private boolean watchesForBreak;
    private volatile @Nullable IOException broken;

    /** The action is run when a read that had to stop may go on. */
    ResponseReader(InputStream payload, Frames frames, MethodDescriptor<?, O> method, Demand demand, Runnable wake) {
        this.payload = payload;
        this.frames = frames;
        this.method = method;
        this.demand = demand;
        this.wake = wake;
    }

    /** Returns how the call ended, or null where it would wait between two messages. */
    @Nullable
    Trailers read(Context context, Consumer<O> receiver) throws IOException {
        while (true) {
            if (!atMessage) {
                if (!frames.isReadableElse(wake)) {
                    return null;
                }
                Frames.Kind kind = frames.next();
                if (kind != Frames.Kind.MESSAGE) {
                    return kind == Frames.Kind.END ? Trailers.of(Status.OK) : trailers();
                } else if (hadMessage && method.getType().serverSendsOneMessage()) {
                    throw new BadDataException("the server sent more than one message");
                }
                atMessage = true;
            }
            if (!demand.tryToTake()) {
                watchForBreak();
                return null;
            }
            atMessage = false;
            hadMessage = true;
            O message;
            try {
                message = frames.message(method.getResponseMarshaller(), context);
            } catch (RuntimeException unparsable) {
                return Trailers.of(NOT_PASSED_ON.withCause(unparsable));
            }
            receiver.accept(message);
        }
    }

    private Trailers trailers() throws IOException {
        Trailers end = Trailers.decode(frames.trailers());
        frames.expectEnd();
        return end;
    }

    /** A listener that requests nothing must still hear of a break. */
    private void watchForBreak() throws IOException {
        IOException failure = broken;
        if (failure != null) {
            throw failure;
        } else if (!watchesForBreak && payload instanceof Watchable watchable) {
            watchesForBreak = true;
            watchable.onBreak(found -> {
                broken = found;
                wake.run();
            });
        }
    }
}
