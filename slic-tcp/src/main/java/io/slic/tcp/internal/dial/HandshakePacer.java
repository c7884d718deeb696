package io.slic.tcp.internal.dial;

import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.tls.TlsHandshake;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;

/**
 * Starts races for TLS on the loop, no faster than this process computes their handshakes. A server times a
 * handshake from the connect, so thousands that connected at once would time out together.
 */
final class HandshakePacer implements Executor {
    static final HandshakePacer FOR_TLS = new HandshakePacer();

    private static final Duration TICK = Duration.ofMillis(1);
    private static final int STARTS_A_TICK = 4;

    /** Workers that are stuck in a trust manager must not keep a connect from reaching its timeout. */
    private static final Duration LONGEST_GAP = Duration.ofMillis(250);

    private final Queue<Runnable> waiting = new ArrayDeque<>();
    private boolean ticking;
    private Deadline nextAnyway = Deadline.after(Duration.ZERO);

    private HandshakePacer() {}

    @Override
    public void execute(Runnable start) {
        LoopExecutor.SHARED.execute(() -> {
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
        LoopExecutor.SHARED.schedule(TICK, this::tick);
        ticking = true;
        for (int i = 0; i < STARTS_A_TICK && !waiting.isEmpty(); i++) {
            if (TlsHandshake.areWorkersBehind() && !nextAnyway.hasPassed()) {
                return;
            }
            nextAnyway = Deadline.after(LONGEST_GAP);
            waiting.remove().run();
        }
    }
}
