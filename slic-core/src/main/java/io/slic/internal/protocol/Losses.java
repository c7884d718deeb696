package io.slic.internal.protocol;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Counts the losses that wait to be reported, by cause. A peer can vary the cause, so only a few are told apart. */
final class Losses {
    private static final int MAX_CAUSES = 8;

    private static final class Tally {
        final Ending cause;
        long count;

        Tally(Ending cause) {
            this.cause = cause;
        }
    }

    private final List<Tally> tallies = new ArrayList<>();

    /** Returns the object by which this loss can be removed. */
    Ending add(Ending cause) {
        Tally tally = tallies.stream()
                .filter(each -> each.cause.equals(cause))
                .findFirst()
                .orElseGet(() -> begin(cause));
        tally.count++;
        return tally.cause;
    }

    /** Does nothing for a loss that was taken, even if the same cause has come again. */
    @SuppressWarnings("ReferenceEquality")
    void remove(Ending added) {
        tallies.removeIf(tally -> tally.cause == added && --tally.count == 0);
    }

    /** Gives the oldest cause, and forgets all. */
    @Nullable
    Ending take() {
        Ending oldest = tallies.isEmpty() ? null : tallies.getFirst().cause;
        tallies.clear();
        return oldest;
    }

    private Tally begin(Ending cause) {
        if (tallies.size() < MAX_CAUSES) {
            tallies.add(new Tally(cause));
        }
        return tallies.getLast();
    }
}
