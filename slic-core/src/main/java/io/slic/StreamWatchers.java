package io.slic;

import io.slic.internal.blocking.EventFutures;
import io.slic.internal.blocking.StreamWatch;
import io.slic.internal.protocol.Ending;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The futures of one stream, which most streams never need. */
final class StreamWatchers extends StreamWatch {
    final EventFutures<SlicException> cancelled = EventFutures.onAVirtualThread();
    final EventFutures<Optional<SlicException>> ended = EventFutures.onAVirtualThread();

    @Override
    protected void onCancelled(Ending why) {
        cancelled.tell(SlicException.of(why));
    }

    @Override
    protected void onEnded(@Nullable Ending firstFailure) {
        ended.tell(Optional.ofNullable(firstFailure).map(SlicException::of));
    }
}
