package io.slic.socket.internal.impl;

import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.forward.Answer;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Preamble;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

/** The connections to one port that have been answered and not yet accepted. */
final class Backlog {
    /** A burst over the backlog is delayed and not refused, as on Linux, but not for ever. */
    private static final Duration WAIT_FOR_ROOM = Duration.ofMinutes(1);

    final InetSocketAddress address;

    private final int capacity;
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition arrived = lock.newCondition();
    private final Condition roomOrCancel = lock.newCondition();
    private final Queue<ConnectedStream> waiting = new ArrayDeque<>();
    private boolean closed;

    Backlog(InetSocketAddress address, int capacity) {
        this.address = address;
        this.capacity = capacity;
    }

    /** Answers the request either way, and returns whether the link now belongs to the backlog. */
    boolean admit(ConnectedStream link) throws IOException, InterruptedException {
        lock.lock();
        try {
            if (waiting.size() >= capacity) {
                awaitRoom(link);
            }
            if (closed || waiting.size() >= capacity) {
                Preamble.refuse(link.stream, Answer.Status.REFUSED);
                return false;
            }
            // Under the lock, so that the answer comes before whatever the program writes. It never blocks.
            Preamble.accept(link.stream, Endpoint.literalOf(link.local));
            waiting.add(link);
            arrived.signal();
            return true;
        } finally {
            if (waiting.size() < capacity) {
                roomOrCancel.signal(); // The room that woke this thread may have gone unused.
            }
            lock.unlock();
        }
    }

    ConnectedStream take(Deadline limit) throws IOException, InterruptedException {
        lock.lock();
        try {
            while (waiting.isEmpty()) {
                if (closed) {
                    throw SocketIo.closedException();
                }
                if (limit.hasPassed()) {
                    throw new SocketTimeoutException("Accept timed out");
                }
                if (limit.isNever()) {
                    arrived.await();
                } else {
                    arrived.awaitNanos(limit.nanosLeft());
                }
            }
            roomOrCancel.signal();
            return waiting.remove();
        } finally {
            lock.unlock();
        }
    }

    /** Resets the connections that were not accepted. */
    void close() {
        lock.lock();
        try {
            closed = true;
            waiting.forEach(ConnectedStream::reset);
            waiting.clear();
            arrived.signalAll();
            roomOrCancel.signalAll();
        } finally {
            lock.unlock();
        }
    }

    private void awaitRoom(ConnectedStream link) throws InterruptedException {
        var cancelled = link.stream.whenCancelled();
        var wakeUp = cancelled.thenRun(this::wakeAll);
        long left = WAIT_FOR_ROOM.toNanos();
        while (waiting.size() >= capacity && !cancelled.isDone() && left > 0) {
            left = roomOrCancel.awaitNanos(left);
        }
        wakeUp.cancel(false);
    }

    private void wakeAll() {
        lock.lock();
        try {
            roomOrCancel.signalAll();
        } finally {
            lock.unlock();
        }
    }
}
