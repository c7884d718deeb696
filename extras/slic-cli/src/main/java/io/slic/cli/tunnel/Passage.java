package io.slic.cli.tunnel;

import static java.util.Objects.requireNonNullElse;

import io.slic.SlicConnection;
import io.slic.tcp.internal.forward.Answer.Status;
import io.slic.tcp.internal.forward.Endpoint;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** One forwarded connection or listening port, from its request to its end. Any thread may use it, and nothing blocks. */
public final class Passage implements AutoCloseable {
    private static final AtomicLong NUMBERS = new AtomicLong();

    public enum Kind {
        /** The peer has asked this end to dial. */
        CONNECT,
        /** The peer has asked this end to listen. */
        LISTEN,
        /** This end has accepted a connection, and asks the peer to dial. */
        ACCEPT
    }

    /** Hears of every passage, on any thread, and must not block. */
    public interface Observer {
        void onDecided(Passage passage);

        default void onBytes(long toPeer, long fromPeer) {}

        /** Only a passage that was connected ends. */
        void onEnded(Passage passage);
    }

    private final long number = NUMBERS.incrementAndGet();
    private final long began = System.nanoTime();
    private final Kind kind;
    private final Place target;
    private final Endpoint origin;
    private final List<Observer> observers;
    private final AtomicLong toPeer = new AtomicLong();
    private final AtomicLong fromPeer = new AtomicLong();
    private volatile @Nullable SlicConnection peer;
    private volatile @Nullable Status status;
    private volatile boolean whole;

    Passage(Kind kind, Place target, Endpoint origin, List<Observer> observers) {
        this.kind = kind;
        this.target = target;
        this.origin = origin;
        this.observers = observers;
    }

    public long number() {
        return number;
    }

    public Kind kind() {
        return kind;
    }

    public Place target() {
        return target;
    }

    /** Where the connection first came from. Unless this end accepted it, that is only the peer's claim. */
    public Endpoint origin() {
        return origin;
    }

    /** Empty if no link could be had. */
    public Optional<SlicConnection> peer() {
        return Optional.ofNullable(peer);
    }

    /** One that got no answer, or was given up first, counts as unreachable. */
    public Status status() {
        return requireNonNullElse(status, Status.UNREACHABLE);
    }

    public long bytesToPeer() {
        return toPeer.get();
    }

    public long bytesFromPeer() {
        return fromPeer.get();
    }

    public Duration age() {
        return Duration.ofNanos(System.nanoTime() - began);
    }

    /** Whether both directions ended cleanly. */
    public boolean isWhole() {
        return whole;
    }

    @Override
    public void close() {
        if (status == null) {
            decide(Status.UNREACHABLE);
        } else if (status == Status.CONNECTED) {
            observers.forEach(observer -> observer.onEnded(this));
        }
    }

    Passage over(SlicConnection link) {
        peer = link;
        return this;
    }

    void decide(Status outcome) {
        status = outcome;
        observers.forEach(observer -> observer.onDecided(this));
    }

    void count(long sent, long received) {
        toPeer.addAndGet(sent);
        fromPeer.addAndGet(received);
        for (Observer observer : observers) {
            observer.onBytes(sent, received);
        }
    }

    void endWhole() {
        whole = true;
    }
}
