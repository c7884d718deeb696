package io.slic;

import io.slic.internal.driver.Notice;
import io.slic.internal.driver.StreamWatch;
import io.slic.internal.protocol.Ending;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The futures of one stream, which most streams never need. */
final class StreamWatchers extends StreamWatch {
    final Notice<SlicException> cancelled = Notice.onAVirtualThread();
    final Notice<Optional<SlicException>> ended = Notice.onAVirtualThread();

    @Override
    protected void onCancelled(Ending why) {
        cancelled.tell(SlicException.of(why));
    }

    @Override
    protected void onEnded(@Nullable Ending firstFailure) {
        ended.tell(Optional.ofNullable(firstFailure).map(SlicException::of));
    }
}
