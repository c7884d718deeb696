package io.slic.internal.blocking;

import io.slic.internal.io.Waiters;
import io.slic.internal.protocol.Ending;
import io.slic.internal.protocol.Stream;
import org.jspecify.annotations.Nullable;

/** Hears once each that a stream was cut short and that it is over, on whichever thread caused it. It must not block. */
public abstract class StreamWatch {
    private boolean toldCancelled;
    private boolean toldEnded;

    protected abstract void onCancelled(Ending why);

    protected abstract void onEnded(@Nullable Ending firstFailure);

    /** Called under the lock. */
    final void update(Stream stream, Waiters waits) {
        Ending failure = stream.firstFailure();
        if (failure != null && !toldCancelled) {
            toldCancelled = true;
            waits.afterUnlocking(() -> onCancelled(failure));
        }
        if (stream.isClosed() && !toldEnded) {
            toldEnded = true;
            waits.afterUnlocking(() -> onEnded(failure));
        }
    }
}
