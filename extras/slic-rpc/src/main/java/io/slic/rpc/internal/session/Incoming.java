package io.slic.rpc.internal.session;

import io.slic.SlicException;
import io.slic.SlicOutputStream;
import io.slic.SlicStream;
import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.StreamControl;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.UnclosableOutput;
import io.slic.internal.wire.Parameters;
import io.slic.rpc.internal.wire.Header;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** A request of the peer's, from its header to its response. Nothing is set up for cancellation until it is asked. */
public final class Incoming {
    private final RpcSession session;
    private final SlicStream stream;
    private final PayloadInput payload;
    private final Header.OfRequest header;

    /** Not a monitor, which on JDK 21 would pin a carrier while its holder waits for the connection's lock. */
    private final ReentrantLock watching = new ReentrantLock();

    private volatile Deadline deadline = Deadline.never();
    private boolean abandoned;
    private boolean answersLater;
    private boolean abortedHere;
    private volatile boolean truncated;
    private volatile @Nullable String invalidity;
    private @Nullable CompletableFuture<@Nullable Void> cancelled;
    private LoopExecutor.@Nullable Timer timer;

    private Incoming(RpcSession session, SlicStream stream) throws IOException {
        this.session = session;
        this.stream = stream;
        this.payload = new PayloadInput(stream, Deadline.never()) {
            @Override
            IOException failed(IOException failure) {
                if (failure instanceof SlicException && !isClosed()) {
                    truncated = true;
                }
                return failure;
            }
        };
        this.header = Header.OfRequest.decode(payload.readBlock(session.maxHeaderSize(), "the request header"));
    }

    static Incoming read(RpcSession session, SlicStream stream) throws IOException {
        return new Incoming(session, stream);
    }

    public RpcSession session() {
        return session;
    }

    public Header.OfRequest header() {
        return header;
    }

    public InputStream payload() {
        return payload;
    }

    public boolean isOneWay() {
        return stream.isUnidirectional();
    }

    /** Called before the handler runs. As in IceRPC, it holds until the response header. */
    public void setDeadline(Deadline next) {
        deadline = next;
        payload.setDeadline(next);
    }

    public boolean isLate() {
        Deadline current = deadline;
        return !current.isNever() && current.hasPassed();
    }

    /** Whether a read found that the caller had aborted the payload. */
    public boolean isTruncated() {
        return truncated;
    }

    public void noteInvalid(IOException failure) {
        invalidity = failure.getMessage();
    }

    /** Why the payload could not be read as it was sent, or null. */
    public @Nullable String invalidity() {
        return invalidity;
    }

    public boolean isCancelled() {
        return isLate()
                || (!isOneWay() && stream.output().state() == SlicStream.State.ABORTED)
                || (stream.input().state() == SlicStream.State.ABORTED && !payload.isClosed());
    }

    public CompletableFuture<@Nullable Void> whenCancelled() {
        watching.lock();
        try {
            if (cancelled == null) {
                cancelled = watch();
            }
            return cancelled.copy();
        } finally {
            watching.unlock();
        }
    }

    public SlicStream stream() {
        return stream;
    }

    /** Called by the handler, whose own result is then dropped. */
    public void answerLater() {
        answersLater = true;
    }

    public boolean answersLater() {
        return answersLater;
    }

    /**
     * Blocks until the response has been written, unless its body is a feed. A streamed one is ended by the handler's
     * return. A failure aborts the stream.
     */
    public void respond(Header.OfResponse response, Body body) throws Exception {
        liftDeadline();
        if (isOneWay()) {
            body.discard();
            return;
        }
        try {
            byte[] start = encode(response, body);
            switch (body) {
                case Body.Whole whole -> write(start, whole);
                case Body.Streamed streamed -> write(start, streamed);
                case Body.Fed fed -> {
                    StreamControl.Serving serving = Connections.control(stream).serving();
                    serving.retain();
                    fed.feed().sendTo(stream, start, false, serving::release);
                }
            }
        } catch (Exception | Error failure) {
            abandoned = isCancelled();
            abortedHere = true;
            stream.output().abort();
            throw failure;
        }
    }

    /** Whether the caller gave the call up, went away or sent bad data, which explains any failure that followed. */
    public boolean isCallersFault() {
        return truncated || invalidity != null || abandoned || (!abortedHere && isCancelled());
    }

    @Override
    public String toString() {
        return stream.toString();
    }

    private byte[] encode(Header.OfResponse response, Body body) throws IOException {
        Header.Encoded message = response.encodeWithin(session.peerMaxHeaderSize());
        try {
            session.checkSize(message);
        } catch (IOException tooLarge) {
            body.discard();
            throw tooLarge;
        }
        return message.bytes();
    }

    private void write(byte[] start, Body.Whole body) throws IOException {
        try {

            if (start.length + body.size() > Parameters.MIN_SIZE) {
                // Beyond the minimum window this may block, and a caller that is still writing may not read until it is
                // told to stop.
                payload.close();
            }
            Connections.control(stream).write(body.after(start), true, Deadline.never());
        } finally {
            body.discard();
        }
    }

    private void write(byte[] start, Body.Streamed body) throws Exception {
        SlicOutputStream output = stream.output();
        try {
            output.write(start);
        } catch (IOException unsent) {
            body.discard();
            throw unsent;
        }
        body.writeTo(new UnclosableOutput(output));
    }

    private void liftDeadline() {
        if (deadline.isNever()) {
            return;
        }
        watching.lock();
        try {
            if (timer != null && !isLate()) {
                timer.cancel();
            }
            setDeadline(Deadline.never());
        } finally {
            watching.unlock();
        }
    }

    private CompletableFuture<@Nullable Void> watch() {
        CompletableFuture<@Nullable Void> signal = new CompletableFuture<>();
        var unusedLink = stream.whenCancelled().thenRun(() -> signal.complete(null));
        if (!deadline.isNever()) {
            // The callbacks are the application's, and must not hold up the timer.
            Runnable expire = () -> Thread.ofVirtual().name("slic-rpc-deadline").start(() -> signal.complete(null));
            timer = LoopExecutor.SHARED.schedule(deadline.left(), expire);
        }
        return signal;
    }
}
