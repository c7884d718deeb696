package io.slic.internal.spi;

import io.slic.internal.loop.SelectorTask;
import io.slic.internal.support.BlockingPool;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.PooledBuffer;
import io.slic.internal.support.Quietly;
import java.io.IOException;
import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Takes a link through a talk of {@link Step}s, such as that with a proxy. A selector does the waiting, or a worker if
 * the link blocks.
 */
public final class LinkExchange extends SelectorTask {
    /** A server bounds the handshakes that are under way. */
    private static final BlockingPool WORKERS = new BlockingPool("slic-handshake", 16_384);

    private static final int BLOCKING_READ = 4 * 1024;

    private final Link link;
    private final String partner;
    private final Duration timeout;
    private final Deadline deadline;
    private final CompletableFuture<Link> result = new CompletableFuture<>();
    private @Nullable Step step;
    private ByteBuffer toSend;
    private ByteBuffer toFill;
    private ByteBuffer unread = ByteBuffer.allocate(0);
    private boolean working;
    private volatile boolean done;
    private volatile @Nullable Throwable failure;

    private LinkExchange(Link link, Step first, String partner, Duration timeout) {
        this.link = link;
        this.partner = partner;
        this.timeout = timeout;
        this.deadline = Deadline.after(timeout);
        this.step = first;
        this.toSend = ByteBuffer.wrap(first.toSend());
        this.toFill = ByteBuffer.allocate(first.toRead());
    }

    /**
     * The future gives the link with whatever came behind the talk, and completes on a selector's thread. When it fails
     * or is cancelled, the link is closed. Messages name the other side as the partner.
     */
    public static CompletableFuture<Link> begin(Link link, Step first, String partner, Duration timeout) {
        var exchange = new LinkExchange(link, first, partner, timeout);
        link.onChange(exchange::summon);
        exchange.start();
        var unused = exchange.result.whenComplete((same, cancelled) -> exchange.summon());
        return exchange.result;
    }

    /** Does not block, whatever the link's own close does. */
    public static void close(Link link) {
        if (link.channel().isPresent()) {
            Quietly.close(link);
        } else {
            WORKERS.execute(() -> Quietly.close(link));
        }
    }

    @Override
    protected void run(boolean readable) throws IOException {
        SelectableChannel channel = link.channel().orElse(null);
        int awaited = channel == null || failure != null || result.isDone() ? 0 : proceed();
        if (!done && failure == null && deadline.hasPassed()) {
            failure = new SocketTimeoutException(
                    "the answer of " + partner + " took longer than " + timeout.toMillis() + " ms");
        }
        if (failure != null || result.isDone()) {
            close(link);
            retire();
        } else if (done) {
            retire();
        } else {
            runAfter(deadline.nanosLeft());
            if (channel != null) {
                watch(channel, link.interest(awaited));
            } else if (!working) {
                working = true;
                WORKERS.execute(this::work);
            }
        }
    }

    @Override
    protected void onFailure(Throwable thrown) {
        failure = thrown;
    }

    @Override
    protected void onRetired() {
        Throwable thrown = failure;
        if (thrown != null) {
            result.completeExceptionally(thrown);
        } else if (!done || !result.complete(ReadAheadLink.of(link, unread))) {
            close(link);
        }
    }

    private void work() {
        try {
            while (!done) {
                var unused = proceed();
            }
        } catch (IOException | RuntimeException | Error thrown) {
            if (failure == null) {
                failure = thrown;
            }
        }
        summon();
    }

    /** Goes as far as it can without waiting. Returns the operation to wait for, or 0 at the end. */
    private int proceed() throws IOException {
        for (Step turn = step; turn != null; turn = step) {
            if (toSend.capacity() > 0 && !link.write(toSend)) {
                return SelectionKey.OP_WRITE;
            }
            toSend = ByteBuffer.allocate(0);
            while (toFill.hasRemaining()) {
                if (unread.hasRemaining()) {
                    toFill.put(unread.get());
                } else if (!readMore() && !link.hasBufferedInput()) {
                    return SelectionKey.OP_READ;
                }
            }
            byte[] answer = new byte[toFill.flip().remaining()];
            toFill.get(answer);
            step = turn.sequel().after(answer);
            if (step != null) {
                toSend = ByteBuffer.wrap(step.toSend());
                toFill = ByteBuffer.allocate(step.toRead());
            }
        }
        done = true;
        return 0;
    }

    /** TLS needs room for a whole record, however few bytes are wanted. */
    private boolean readMore() throws IOException {
        PooledBuffer buffer =
                link.channel().isPresent() ? BufferPool.heap(BufferPool.SMALL) : PooledBuffer.unpooled(BLOCKING_READ);
        try {
            int count = link.read(buffer.bytes());
            if (count < 0) {
                throw new ConnectException(partner + " hung up before it had answered");
            }
            unread = ByteBuffer.allocate(count).put(buffer.bytes().flip()).flip();
            return count > 0;
        } finally {
            buffer.release();
        }
    }
}
