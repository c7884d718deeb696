package io.slic.testkit;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.Link;
import io.slic.internal.spi.Redial;
import io.slic.internal.spi.Resumptions;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Quietly;
import io.slic.internal.support.Waiting;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * A Slic client and server, connected in memory, whose link a test can cut and mend. Their streams wait meanwhile, and go
 * on afterwards. The factories block for the handshake, and nothing else blocks. Any thread may use a pair.
 */
public final class ResumablePair implements Closeable {
    private final SlicOptions options;
    private final Resumptions resumptions;
    private final CompletableFuture<SlicConnection> client = new CompletableFuture<>();
    private final CompletableFuture<SlicConnection> server = new CompletableFuture<>();

    // Guarded by this.
    private final List<DuplexPair> links = new ArrayList<>();
    private CompletableFuture<Boolean> mended = CompletableFuture.completedFuture(true);

    private ResumablePair(SlicOptions options, Duration resumeWithin) {
        this.options = options;
        this.resumptions = Connections.INSTANCE.newResumptions(resumeWithin);
    }

    /**
     * Connects with the default options.
     *
     * @param resumeWithin how long a cut may last before the connection ends
     * @return both sides
     * @throws IOException if the handshake fails
     */
    public static ResumablePair inMemory(Duration resumeWithin) throws IOException {
        return inMemory(resumeWithin, SlicOptions.defaults());
    }

    /**
     * Connects.
     *
     * @param resumeWithin how long a cut may last before the connection ends
     * @param options the options of both sides
     * @return both sides
     * @throws IOException if the handshake fails
     * @throws IllegalArgumentException unless the time is positive and the options have the extensions on
     */
    public static ResumablePair inMemory(Duration resumeWithin, SlicOptions options) throws IOException {
        if (!resumeWithin.isPositive() || !options.extensions()) {
            throw new IllegalArgumentException("resuming needs a positive time and the extensions");
        }
        var pair = new ResumablePair(options, resumeWithin);
        Connections.INSTANCE.startClient(
                pair.newLink(pair.server), options, pair.new Dialer(resumeWithin), pair.client);
        Waiting.get(pair.client, Deadline.never(), "the handshake");
        Waiting.get(pair.server, Deadline.never(), "the handshake");
        return pair;
    }

    /** {@return the client's side} */
    public SlicConnection client() {
        return client.join();
    }

    /** {@return the server's side} */
    public SlicConnection server() {
        return server.join();
    }

    /** Breaks the link, with whatever is on its way, and gives the client no other until {@link #mend}. */
    public synchronized void cut() {
        if (mended.isDone()) {
            mended = new CompletableFuture<>();
        }
        links.forEach(Quietly::close);
        links.clear();
    }

    /** Lets the client have a new link. The connection resumes in the background. */
    public synchronized void mend() {
        mended.complete(true);
    }

    /** Aborts both sides, so that a test ends at once whatever state it left. */
    @Override
    public void close() {
        client().abort();
        server().abort();
        cut();
    }

    private Link newLink(CompletableFuture<SlicConnection> accepted) throws IOException {
        DuplexPair link = DuplexPair.inMemory();
        links.add(link);
        resumptions.startServer(Connections.INSTANCE.linkOf(link.server()), options, () -> !server.isDone(), accepted);
        return Connections.INSTANCE.linkOf(link.client());
    }

    private synchronized void dialOnceMended(CompletableFuture<Redial.Dialled> result) {
        if (result.isDone()) {
            return;
        }
        if (!mended.isDone()) {
            var unused = mended.thenRun(() -> dialOnceMended(result));
            return;
        }
        try {
            Link link = newLink(new CompletableFuture<>());
            if (!result.complete(new Redial.Dialled(link, true))) {
                link.close();
            }
        } catch (IOException failure) {
            result.completeExceptionally(failure);
        }
    }

    private final class Dialer implements Redial {
        private final Duration time;

        Dialer(Duration time) {
            this.time = time;
        }

        @Override
        public Duration time() {
            return time;
        }

        @Override
        public CompletableFuture<Dialled> dial(boolean first) {
            var result = new CompletableFuture<Dialled>();
            dialOnceMended(result);
            return result;
        }

        @Override
        public void onNotOffered() {
            throw new AssertionError("the pair's own server always resumes");
        }
    }
}
