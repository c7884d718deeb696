package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.Parameters;
import io.slic.internal.wire.ProtocolViolation;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Agrees on the version, the limits and the extensions. */
final class Handshake {
    private static final int VERSIONS_SHOWN = 8;

    private final Engine engine;
    private final Parameters offered;
    private @Nullable Parameters peer;
    private boolean versionRefused;

    Handshake(Engine engine) {
        this.engine = engine;
        Parameters own = engine.settings.parameters();
        // With no half-close a side cannot go on reading after its Close, as keeping finished streams requires.
        long extensions = engine.settings.halfClose()
                ? own.extensions()
                : Extension.KEEPS_FINISHED_STREAMS.removedFrom(own.extensions());
        this.offered = new Parameters(
                own.maxBidirectionalStreams(),
                own.maxUnidirectionalStreams(),
                own.idleTimeoutMillis(),
                own.initialWindow(),
                own.maxFrameSize(),
                extensions);
    }

    void start() {
        if (engine.settings.client()) {
            engine.control.add(new Frame.Initialize(Frame.PROTOCOL_VERSION, offered));
        }
    }

    boolean isDone() {
        return peer != null;
    }

    Parameters peer() {
        return requireNonNull(peer, "the handshake is not done");
    }

    boolean agreed(Extension extension) {
        return peer != null && extension.isIn(offered.extensions() & peer.extensions());
    }

    /** The idle timeout that both sides use, in milliseconds, or 0 for none. */
    int idleTimeoutMillis() {
        int ours = offered.idleTimeoutMillis();
        int theirs = peer().idleTimeoutMillis();
        return ours == 0 || theirs == 0 ? Math.max(ours, theirs) : Math.min(ours, theirs);
    }

    void checkAllowed(FrameType type) throws ProtocolViolation {
        if (isDone()) {
            if (type.isHandshake()) {
                throw new ProtocolViolation("a handshake frame after the handshake: " + type);
            }
            if (type == FrameType.GO_AWAY && !agreed(Extension.GO_AWAY)) {
                throw new ProtocolViolation("unknown frame type 64: the go-away extension was not agreed");
            }
        } else if (!type.isHandshake() || (type == FrameType.INITIALIZE) == engine.settings.client()) {
            String expected = engine.settings.client() ? "InitializeAck" : "Initialize";
            throw new ProtocolViolation("the handshake expected " + expected + ", not " + type);
        }
    }

    void onInitialize(Frame.Initialize frame, long now) {
        Parameters parameters = frame.parameters();
        if (parameters != null) {
            engine.control.add(new Frame.InitializeAck(offered));
            complete(parameters, now);
        } else if (versionRefused) {
            engine.closing.end(Failure.local(
                    Failure.Kind.UNSUPPORTED_VERSION,
                    "the client insists on Slic version " + frame.version() + ", and this side has only version 1"));
        } else {
            versionRefused = true;
            engine.control.add(new Frame.Version(List.of(Frame.PROTOCOL_VERSION)));
        }
    }

    void onVersion(Frame.Version frame) throws ProtocolViolation {
        List<Long> versions = frame.versions();
        if (versions.contains(Frame.PROTOCOL_VERSION)) {
            throw new ProtocolViolation("a Version frame lists the version that was just offered");
        }
        engine.closing.end(Failure.remote(
                Failure.Kind.UNSUPPORTED_VERSION,
                "the server lacks Slic version 1; it has "
                        + versions.subList(0, Math.min(versions.size(), VERSIONS_SHOWN))));
    }

    void complete(Parameters parameters, long now) {
        peer = parameters;
        engine.pings.onHandshakeDone(now);
        engine.liveness.onHandshakeDone(idleTimeoutMillis());
        engine.wakeups.connectionChanged();
    }

    long deadline() {
        return isDone() ? Engine.NEVER : engine.settings.handshakeTimeout();
    }

    void tick(long now) {
        if (now >= deadline()) {
            String hint = engine.settings.client() ? "; this may be an HTTP port, or another that waits for more" : "";
            engine.closing.end(Failure.local(
                    Failure.Kind.TIMED_OUT,
                    "the peer did not finish the Slic handshake within " + Engine.millis(deadline()) + hint));
        }
    }
}
