package io.slic.tcp.internal.dial;

import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.threads.EventLoop;
import io.slic.tcp.internal.transport.TlsWorkers;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;

/**
 * Starts races for TLS on the event loop, no faster than this process computes their handshakes. A server times a
 * handshake from the connect, so thousands that connected at once would time out together.
 */
final class Turnstile implements Executor {
    static final Turnstile FOR_TLS = new Turnstile();

    private static final Duration TICK = Duration.ofMillis(1);
    private static final int STARTS_A_TICK = 4;

    /** Workers that are stuck in a trust manager must not keep a connect from reaching its timeout. */
    private static final Duration LONGEST_GAP = Duration.ofMillis(250);

    private final Queue<Runnable> waiting = new ArrayDeque<>();
    private boolean ticking;
    private Deadline nextAnyway = Deadline.after(Duration.ZERO);

    private Turnstile() {}

    @Override
    public void execute(Runnable start) {
        EventLoop.SHARED.execute(() -> {
            waiting.add(start);
            if (!ticking) {
                tick();
            }
        });
    }

    private void tick() {
        ticking = false;
        if (waiting.isEmpty()) {
            return;
        }
        EventLoop.SHARED.schedule(TICK, this::tick);
        ticking = true;
        for (int i = 0; i < STARTS_A_TICK && !waiting.isEmpty(); i++) {
            if (TlsWorkers.areBehind() && !nextAnyway.hasPassed()) {
                return;
            }
            nextAnyway = Deadline.after(LONGEST_GAP);
            waiting.remove().run();
        }
    }
}
