package io.slic.internal.protocol;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** The memory that the connections of one process hold or have promised. It is safe across threads. */
public final class HeapAccount {
    final long heap;
    final AtomicLong total = new AtomicLong();

    /** How many connections have given their peers credit in the handshake. */
    final AtomicInteger creditors = new AtomicInteger();

    public HeapAccount(long heap) {
        this.heap = heap;
    }
}
