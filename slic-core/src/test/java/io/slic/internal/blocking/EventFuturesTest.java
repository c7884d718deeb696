package io.slic.internal.blocking;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EventFuturesTest {
    private final EventFutures<String> notice = EventFutures.onAVirtualThread();

    @Test
    void anyNumberOfQuestionsMakesABoundedNumberOfFuturesAndAllAreAnswered() {
        List<CompletableFuture<String>> futures =
                Stream.generate(notice::ask).limit(100_000).distinct().toList();
        assertThat(futures).hasSize(EventFutures.MAX_OWN + 1);

        notice.tell("over");
        assertThat(futures).map(CompletableFuture::join).containsOnly("over");
        assertThat(notice.ask()).isCompletedWithValue("over");
    }

    @Test
    void futuresThatWereGivenUpMakeRoomForOthers() {
        for (int i = 0; i < 10 * EventFutures.MAX_OWN; i++) {
            assertThat(notice.ask().cancel(false)).isTrue();
        }
    }

    @Test
    void noCallerChangesWhatAnotherGets() {
        CompletableFuture<String> first = notice.ask();
        for (int i = 0; i < 2 * EventFutures.MAX_OWN; i++) {
            var unused = notice.ask();
        }
        CompletableFuture<String> shared = notice.ask();
        notice.ask().complete("forged");
        notice.ask().completeExceptionally(new AssertionError());
        notice.ask().cancel(true);
        notice.ask().obtrudeValue("forged");
        assertThat(notice.ask().completeAsync(() -> "own").join()).isEqualTo("own");
        assertThat(notice.ask().completeOnTimeout("late", 1, MILLISECONDS).join())
                .isEqualTo("late");
        assertThat(notice.ask()
                        .orTimeout(1, MILLISECONDS)
                        .exceptionally(late -> "late")
                        .join())
                .isEqualTo("late");

        notice.tell("over");
        assertThat(first.join()).isEqualTo("over");
        assertThat(shared.join()).isEqualTo("over");
    }
}
