package io.slic.tcp.internal.forward;

import static java.util.Objects.requireNonNull;

import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.internal.loop.Carriers;
import io.slic.internal.loop.SelectorTask;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.DeferredLogger;
import io.slic.internal.support.Quietly;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Joins a socket to a stream, on a shared thread. Each direction's clean end passes through by itself. Anything else
 * becomes a reset, so that a cut transfer never looks whole. Any thread may call, and nothing blocks.
 */
public final class Relay extends SelectorTask {
    /** How long a socket may take over the last bytes of a stream whose other end has gone. */
    private static final Duration ORPHAN_TIMEOUT = Duration.ofMinutes(2);

    private static final Duration LAST_WORDS_TIMEOUT = Duration.ofSeconds(1);

    /** No event tells that a half-closed socket has been closed, or has been silent for long. */
    private static final long LOOK_INTERVAL = 1_000_000_000;

    /** Who the relay works for. It is asked on the shared thread, and must not block. */
    public interface Owner {
        default void onMoved(int toPeer, int fromPeer) {}

        /** Asked while one direction is over. It throws to have the connection reset. */
        default void checkHalfClosed(Duration silence) throws IOException {}

        /** Whether the program has closed its end. On the socket that looks like a half-close. */
        default boolean hasProgramClosed() throws IOException {
            return false;
        }

        /** Whether the program may be shown that the connection has ended. */
        default boolean mayEndSocket() {
            return true;
        }
    }

    private record CutShort(SlicException cause, Deadline patience) {}

    private final SocketChannel socket;
    private final Owner owner;
    private final Uplink uplink;
    private final CompletableFuture<Boolean> sent = new CompletableFuture<>();
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    private volatile SlicStream stream;
    private volatile @Nullable Downlink downlink;
    private volatile @Nullable CutShort cutShort;
    private volatile long lastMoved = System.nanoTime();
    private volatile boolean mayBeStuck;
    private boolean socketFailed;

    /** Once it is started it sends. The stream is the caller's to read until {@link #onAnswered}. */
    public Relay(SocketChannel socket, SlicStream stream, Owner owner) throws IOException {
        socket.configureBlocking(false);
        this.socket = socket;
        this.stream = stream;
        this.owner = owner;
        this.uplink = new Uplink(socket, stream, this::summon);
    }

    /** Leaves a stream that has failed unanswered for another. */
    public void moveTo(SlicStream next) {
        stream = next;
        if (failure.get() != null) {
            next.abort();
        }
        summon();
    }

    /** All that follows on the stream is for the socket. */
    public void onAnswered() {
        SlicStream answered = stream;
        downlink = new Downlink(socket, answered, this::summon);
        var unused = answered.whenEnded().thenAccept(cause -> cause.ifPresent(this::onCutShort));
        summon();
    }

    /** Resets the socket and aborts the stream, unless both have ended. */
    public void cut(Throwable why) {
        failure.compareAndSet(null, why);
        summon();
    }

    /** Completed when the stream has all that it will take from the socket. */
    public CompletableFuture<?> whenSent() {
        return sent;
    }

    /** Tells whether both directions were whole, or fails with the cause of a reset. Socket and stream are closed then. */
    public CompletableFuture<Boolean> whenEnded() {
        return ended;
    }

    /** Whether it has bytes of the socket's that the stream has not taken. */
    public boolean holdsBytes() {
        return uplink.holdsBytes();
    }

    /**
     * How long nothing has moved while it cannot tell whether anyone still waits. A socket that is not being read cannot
     * show that its peer has left, and after a half-close one side may never do its part. A write to the socket that is
     * still under way does show that someone is there.
     */
    public Duration stuckFor() {
        return mayBeStuck ? silence() : Duration.ZERO;
    }

    @Override
    protected void run(boolean readable) throws IOException {
        Downlink down = downlink;
        if (failure.get() != null || move(down, readable)) {
            uplink.release();
            if (down != null) {
                down.release();
            }
            closeSocket();
            retire();
        }
    }

    @Override
    protected void onFailure(Throwable thrown) {
        cut(thrown);
    }

    @Override
    protected void onRetired() {
        Throwable why = failure.get();
        if (why == null) {
            stream.close();
            sent.complete(true);
            ended.complete(requireNonNull(downlink).isWhole());
        } else if (socketFailed) {
            socketFailed = false;
            Carriers.SHARED.execute(() -> abortAfterLastWords(why));
        } else {
            abort(why);
        }
    }

    /** Takes a step in each direction. Returns whether both are over. */
    private boolean move(@Nullable Downlink down, boolean readable) throws IOException {
        uplink.follow(stream, down != null);
        CutShort cut = cutShort;
        if (cut != null) {
            uplink.dropTheRest();
        }
        int fromPeer = down == null || down.isOver() ? 0 : receive(down);
        int toPeer = send(down, readable);
        if (toPeer > 0 || fromPeer > 0) {
            lastMoved = System.nanoTime();
            owner.onMoved(toPeer, fromPeer);
        }
        if (down != null && uplink.isOver()) {
            if (down.isOver() || owner.hasProgramClosed()) {
                return true;
            }
            sent.complete(true);
        }
        if (cut != null && cut.patience.hasPassed()) {
            throw cut.cause;
        }
        boolean halfClosed = down != null && (uplink.isOver() || down.isOver());
        if (halfClosed) {
            owner.checkHalfClosed(silence());
            runAfter(cut == null ? LOOK_INTERVAL : Math.min(LOOK_INTERVAL, cut.patience.nanosLeft()));
        }
        boolean writing = down != null && down.isWaitingForSocket();
        mayBeStuck = (halfClosed || uplink.isWaitingForPeer()) && !writing;
        watch(socket, (uplink.wantsToRead() ? SelectionKey.OP_READ : 0) | (writing ? SelectionKey.OP_WRITE : 0));
        return false;
    }

    private int receive(Downlink down) throws IOException {
        int count = down.step();
        if (down.isWhole() && owner.mayEndSocket()) {
            lastMoved = System.nanoTime();
            down.endOutput();
        }
        return count;
    }

    private int send(@Nullable Downlink down, boolean readable) throws IOException {
        try {
            int count = uplink.step(readable);
            if (uplink.isReadyToFinish()) {
                if (down != null) {
                    down.checkSocketWasNotReset();
                }
                lastMoved = System.nanoTime();
                uplink.finish();
            }
            return count;
        } catch (IOException reset) {
            socketFailed = true;
            throw reset;
        }
    }

    private Duration silence() {
        return Duration.ofNanos(System.nanoTime() - lastMoved);
    }

    /** While the socket takes nothing, no read of the stream would show that it has ended. */
    private void onCutShort(SlicException cause) {
        boolean aborted = stream.input().state() == SlicStream.State.ABORTED;
        cutShort = new CutShort(cause, Deadline.after(aborted ? LAST_WORDS_TIMEOUT : ORPHAN_TIMEOUT));
        summon();
    }

    private void closeSocket() {
        if (!owner.mayEndSocket()) {
            return;
        } else if (failure.get() == null) {
            Quietly.close(socket);
        } else {
            Sockets.reset(socket);
        }
    }

    /** An abort drops unsent bytes. A peer of 0.2.0 drops unread ones too, so they get a round trip's start. */
    private void abortAfterLastWords(Throwable why) {
        try {
            stream.output().setTimeout(LAST_WORDS_TIMEOUT);
            stream.output().flush();
            stream.connection().ping(LAST_WORDS_TIMEOUT);
        } catch (IOException late) {
            DeferredLogger.LOG.log(Level.TRACE, () -> "the last bytes of " + stream + " may be lost");
        } finally {
            abort(why);
        }
    }

    private void abort(Throwable why) {
        stream.abort();
        sent.complete(true);
        ended.completeExceptionally(why);
    }
}
