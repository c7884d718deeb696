package io.slic.internal.loop;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Entries by their time, earliest first. An entry knows its place, so that moving or removing it needs no search, as it
 * would in a {@link java.util.PriorityQueue}. New entries stay unsorted until the earliest is asked for, since nearly
 * every wait ends long before its time. One thread at a time may use a heap.
 */
public final class TimerHeap<T extends TimerHeap.Entry> {
    private static final int ABSENT = -1;

    /** Something that is in at most one heap. */
    public abstract static class Entry {
        private long time;
        private int place = ABSENT;
    }

    private final List<T> entries = new ArrayList<>(0);

    /** So many entries at the front form the heap. */
    private int sorted;

    /** The earliest time, or {@link Long#MAX_VALUE} if there is none. */
    public long earliest() {
        while (sorted < entries.size()) {
            int gap = sorted++;
            settle(entries.get(gap), gap);
        }
        return entries.isEmpty() ? Long.MAX_VALUE : at(0).time;
    }

    /** Adds the entry, or moves it. */
    public void schedule(T added, long time) {
        Entry entry = added;
        if (entry.place == ABSENT) {
            entries.add(added);
            entry.place = entries.size() - 1;
        } else if (entry.time == time) {
            return;
        }
        entry.time = time;
        if (entry.place < sorted) {
            settle(added, entry.place);
        }
    }

    /** Does nothing if the entry is absent. */
    public void remove(Entry entry) {
        int place = entry.place;
        if (place == ABSENT) {
            return;
        }
        entry.place = ABSENT;
        if (place < sorted) {
            if (place < --sorted) {
                settle(entries.get(sorted), place);
            }
            place = sorted;
        }
        T last = entries.removeLast();
        if (place < entries.size()) {
            put(last, place);
        }
    }

    @Nullable
    public T pollDue(long now) {
        if (entries.isEmpty() || earliest() > now) {
            return null;
        }
        T first = entries.getFirst();
        remove(first);
        return first;
    }

    boolean isEmpty() {
        return entries.isEmpty();
    }

    List<T> all() {
        return List.copyOf(entries);
    }

    private void settle(T entry, int gap) {
        long time = ((Entry) entry).time;
        int place = gap;
        while (place > 0 && at((place - 1) / 2).time > time) {
            place = fill(place, (place - 1) / 2);
        }
        for (int child = 2 * place + 1; child < sorted; child = 2 * place + 1) {
            if (child + 1 < sorted && at(child + 1).time < at(child).time) {
                child++;
            }
            if (at(child).time >= time) {
                break;
            }
            place = fill(place, child);
        }
        put(entry, place);
    }

    /** Moves an entry into the gap, and returns where the gap is then. */
    private int fill(int gap, int from) {
        put(entries.get(from), gap);
        return from;
    }

    private void put(T entry, int place) {
        entries.set(place, entry);
        ((Entry) entry).place = place;
    }

    private Entry at(int place) {
        return entries.get(place);
    }
}
