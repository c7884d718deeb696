package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import org.jspecify.annotations.Nullable;

/**
 * A queue whose members carry their own links, so that any can leave at once. Beside a linked hash set it touches far
 * fewer cache lines, which is what counts when callers on different cores share it.
 */
final class Chain<T extends Chain.Link<T>> {
    /** A member of at most one chain. */
    abstract static class Link<T extends Link<T>> {
        @Nullable
        T previous;

        @Nullable
        T next;

        boolean linked;
    }

    private @Nullable T first;
    private @Nullable T last;

    boolean isEmpty() {
        return first == null;
    }

    T first() {
        return requireNonNull(first);
    }

    /** A member keeps its place. */
    void add(T item) {
        if (item.linked) {
            return;
        }
        item.linked = true;
        item.previous = last;
        if (last == null) {
            first = item;
        } else {
            last.next = item;
        }
        last = item;
    }

    /** The item must be in this chain or in none. */
    void remove(T item) {
        if (!item.linked) {
            return;
        }
        if (item.previous == null) {
            first = item.next;
        } else {
            item.previous.next = item.next;
        }
        if (item.next == null) {
            last = item.previous;
        } else {
            item.next.previous = item.previous;
        }
        item.linked = false;
        item.previous = null;
        item.next = null;
    }

    void copyTo(Collection<T> target) {
        for (T item = first; item != null; item = item.next) {
            target.add(item);
        }
    }
}
