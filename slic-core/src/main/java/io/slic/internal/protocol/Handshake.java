package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.Parameters;
import io.slic.internal.wire.ProtocolViolation;
import io.slic.internal.wire.ResumeToken;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Agrees on the version, the limits and the extensions. */
final class Handshake {
    private static final int VERSIONS_SHOWN = 8;

    private final Settings settings;
    private final ControlQueue control;
    private Parameters offered;
    private @Nullable Parameters peer;
    private long agreed;
    private boolean versionRefused;

    Handshake(Settings settings, int initialCredit, Parameters.ResumeTerms resumption, ControlQueue control) {
        this.settings = settings;
        this.control = control;
        Parameters own = settings.parameters();
        // With no half-close a side cannot go on reading after its Close, as keeping finished streams requires.
        long extensions = settings.halfClose()
                ? own.extensions()
                : Extension.KEEPS_FINISHED_STREAMS.removedFrom(own.extensions());
        var terms = own.creditTerms();
        this.offered = own.offering(
                extensions,
                new Parameters.CreditTerms(initialCredit, terms.firstFlight(), terms.maxBidirectionalStreams()),
                resumption);
    }

    void start() {
        if (settings.client()) {
            control.add(new Frame.Initialize(Frame.PROTOCOL_VERSION, offered));
        }
    }

    boolean isDone() {
        return peer != null;
    }

    Parameters peer() {
        return requireNonNull(peer, "the handshake is not done");
    }

    boolean agreed(Extension extension) {
        return extension.isIn(agreed);
    }

    boolean hasConnectionCredit() {
        return agreed(Extension.CONNECTION_CREDIT);
    }

    /** How long the connection may be without a socket, which is 0 unless both sides offered resumption. */
    int resumeMillis() {
        return resumeToken() == null
                ? 0
                : Math.min(offered.resumeTerms().millis(), peer().resumeTerms().millis());
    }

    @Nullable
    ResumeToken resumeToken() {
        return (settings.client() ? peer() : offered).resumeTerms().token();
    }

    /** How many streams of a kind this side or the peer may have open. */
    int streamLimit(boolean local, boolean unidirectional) {
        Parameters stated = local ? peer() : offered;
        if (unidirectional) {
            return stated.maxUnidirectionalStreams();
        }
        return hasConnectionCredit()
                ? stated.creditTerms().maxBidirectionalStreams()
                : stated.maxBidirectionalStreams();
    }

    /** Whether no extension is on, as with IceRPC. */
    boolean isPlain() {
        return agreed == 0;
    }

    /** Whether a stream that has arrived whole stays readable, on both sides, after the connection has ended. */
    boolean keepsWholeStreams() {
        return agreed(Extension.KEEPS_FINISHED_STREAMS) || agreed(Extension.RECEIPTS);
    }

    long codeToSend(long code) {
        return agreed(Extension.ABORT_CODES) ? code : Frame.NO_CODE;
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
            if (type.needsResumption() && resumeMillis() == 0) {
                throw new ProtocolViolation("unknown frame type " + type.code() + ": resumption was not agreed");
            }
            Extension needed = type.extension();
            if (needed != null && !agreed(needed)) {
                throw new ProtocolViolation(
                        "unknown frame type " + type.code() + ": the " + needed + " extension was not agreed");
            }
        } else if (!type.isHandshake() || (type == FrameType.INITIALIZE) == settings.client()) {
            String expected = settings.client() ? "InitializeAck" : "Initialize";
            throw new ProtocolViolation("the handshake expected " + expected + ", not " + type);
        }
    }

    /** Returns why the connection must end, or null. */
    @Nullable
    Ending onInitialize(Frame.Initialize frame) {
        Parameters parameters = frame.parameters();
        if (parameters != null) {
            if (parameters.resumeTerms().millis() == 0) {
                offered = offered.offering(offered.extensions(), offered.creditTerms(), Parameters.ResumeTerms.NONE);
            }
            control.add(new Frame.InitializeAck(offered));
            complete(parameters);
        } else if (versionRefused) {
            return Ending.local(
                    Ending.Kind.UNSUPPORTED_VERSION,
                    "the client insists on Slic version " + frame.version() + ", and this side has only version 1");
        } else {
            versionRefused = true;
            control.add(new Frame.Version(List.of(Frame.PROTOCOL_VERSION)));
        }
        return null;
    }

    Ending onVersion(Frame.Version frame) throws ProtocolViolation {
        List<Long> versions = frame.versions();
        if (versions.contains(Frame.PROTOCOL_VERSION)) {
            throw new ProtocolViolation("a Version frame lists the version that was just offered");
        }
        return Ending.remote(
                Ending.Kind.UNSUPPORTED_VERSION,
                "the server lacks Slic version 1; it has "
                        + versions.subList(0, Math.min(versions.size(), VERSIONS_SHOWN)));
    }

    void complete(Parameters parameters) {
        peer = parameters;
        agreed = offered.extensions() & parameters.extensions();
        if (parameters.creditTerms().firstFlight() == 0 || offered.creditTerms().firstFlight() == 0) {
            agreed = Extension.CONNECTION_CREDIT.removedFrom(agreed);
        }
    }

    long deadline() {
        return isDone() ? Engine.NEVER : settings.handshakeTimeout();
    }

    /** Why the connection ends at the deadline. */
    Ending timedOut() {
        String hint = settings.client() ? "; this may be an HTTP port, or another that waits for more" : "";
        return Ending.local(
                Ending.Kind.TIMED_OUT,
                "the peer did not finish the Slic handshake within " + Ending.millis(deadline()) + hint);
    }
}
