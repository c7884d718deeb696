package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.PooledBuffer;
import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameDecoder;
import io.slic.internal.wire.FrameSink;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.ProtocolViolation;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Hands each incoming frame to the part that it concerns. */
final class Dispatcher implements FrameSink {
    private final Settings settings;
    private final Handshake handshake;
    private final ControlQueue control;
    private final StreamTable streams;
    private final Pings pings;
    private final Liveness liveness;
    private final Receipts receipts;
    private final Delivery delivery;
    private final Closing closing;
    private final Shortage shortage;
    private final Windows windows;
    private final ConnectionCredit connectionCredit;
    private final Wakeups wakeups;
    private final FrameDecoder decoder = new FrameDecoder(this);
    private long now;

    /** Null unless it was offered, and from the handshake on unless it was agreed. */
    @Nullable
    Resumption resumption;

    private @Nullable PooledBuffer owner;

    /** Where the data of the current frame goes; null drops it. */
    private @Nullable ReceiveSide destination;

    Dispatcher(
            Settings settings,
            StreamTable streams,
            Pings pings,
            Liveness liveness,
            Closing closing,
            Shortage shortage) {
        Receiving shared = streams.receiving();
        this.settings = settings;
        this.streams = streams;
        this.pings = pings;
        this.liveness = liveness;
        this.closing = closing;
        this.shortage = shortage;
        this.windows = shared.windows();
        this.connectionCredit = streams.sending().connectionCredit();
        this.handshake = shared.handshake();
        this.control = shared.control();
        this.receipts = shared.receipts();
        this.delivery = shared.delivery();
        this.wakeups = shared.wakeups();
    }

    void receive(ByteBuffer input, @Nullable PooledBuffer inputOwner, long time) throws ProtocolViolation {
        now = time;
        owner = inputOwner;
        try {
            decoder.decode(input);
        } finally {
            owner = null;
        }
    }

    @Override
    public boolean wantsFrames() {
        return closing.isTakingFrames();
    }

    @Override
    public void onType(FrameType type) throws ProtocolViolation {
        handshake.checkAllowed(type);
        pings.onFrameAfterHandshake(now);
        if (resumption != null && handshake.isDone() && type != FrameType.ACK) {
            resumption.onNews(now);
        }
        if (control.isOverLimit()) {
            throw new ProtocolViolation("the peer keeps asking for replies without reading them");
        }
    }

    @Override
    public void onFrame(Frame frame) throws ProtocolViolation {
        switch (frame) {
            case Frame.StreamReadsClosed closed -> {
                checkCode(closed.code(), FrameType.READS_CLOSED);
                Stream stream = streams.find(closed.id(), FrameType.READS_CLOSED, false);
                if (stream != null) {
                    stream.output().onReadsClosed(closed.code());
                } else {
                    delivery.onReadsClosed(closed.id());
                }
            }
            case Frame.StreamWindowUpdate update -> {
                Stream stream = streams.find(update.id(), FrameType.WINDOW_UPDATE, false);
                if (stream != null) {
                    stream.output().onWindowUpdate(update.increment(), now);
                }
            }
            case Frame.StreamWritesClosed closed -> {
                checkCode(closed.code(), FrameType.WRITES_CLOSED);
                Stream stream = streams.find(closed.id(), FrameType.WRITES_CLOSED, true);
                if (stream != null) {
                    stream.input().onWritesClosed(closed.code());
                }
            }
            case Frame.StreamCreditReturn returned -> {
                Stream stream = streams.find(returned.id(), FrameType.CREDIT_RETURN, true);
                if (stream != null) {
                    stream.input().onCreditReturned(returned.amount());
                }
            }
            case Frame.ConnectionWindowUpdate update -> connectionCredit.onWindowUpdate(update.increment(), now);
            case Frame.ConnectionCreditReturn returned -> windows.connection.onReturned(returned.amount());
            case Frame.StreamRefused refused -> streams.onRefused(refused.id());
            case Frame.Receipt receipt -> delivery.onProof(receipt.frames());
            case Frame.Ping ping -> control.add(new Frame.Pong(ping.payload()));
            case Frame.Pong pong -> {
                delivery.onProof(pings.onPong(pong.payload(), now));
                liveness.onPong(pong.payload());
                windows.path.onPong(now);
            }
            case Frame.GoAway away -> streams.onGoAway(away);
            case Frame.Ack ack -> requireNonNull(resumption).onAck(ack.bytes());
            case Frame.Abandon abandon -> closing.end(Ending.lost("the peer gave it up", null));
            case Frame.Close close -> {
                if (resumption != null) {
                    // Its sender takes the end of the socket for a cut until it has this.
                    resumption.acknowledge();
                }
                closing.onClose(close.code(), now);
            }
            case Frame.Initialize initialize -> afterHandshakeFrame(handshake.onInitialize(initialize));
            case Frame.InitializeAck ack -> {
                handshake.complete(ack.parameters());
                afterHandshakeFrame(null);
            }
            case Frame.Version version -> afterHandshakeFrame(handshake.onVersion(version));
        }
    }

    @Override
    public void onDataStart(FrameType type, long id, int length) throws ProtocolViolation {
        int max = settings.parameters().maxFrameSize();
        if (length > max) {
            throw new ProtocolViolation("data above MaxStreamFrameSize on stream " + id + ": " + length + " > " + max);
        }
        pings.onData(id, now);
        Stream stream = streams.forData(type, id, length);
        destination = stream == null ? null : stream.input();
        if (type.isDrawn()) {
            onDrawn(id, length, length == 0 && !type.isLast());
        } else if (stream != null) {
            if (!handshake.hasConnectionCredit()) {
                shortage.makeRoom(stream, length);
            }
            stream.input().onDataStart(false, length);
        }
    }

    /** The connection's credit pays even for data that is dropped. An empty frame says that the sender is blocked. */
    private void onDrawn(long id, int length, boolean blocked) throws ProtocolViolation {
        windows.connection.spend(length);
        windows.path.onFrame(id, blocked || (destination != null && destination.isLarge()), now);
        if (destination != null && blocked) {
            destination.onBlocked();
            if (destination.window().isStarved()) {
                shortage.onStarved(now);
            }
        } else if (destination != null) {
            destination.onDataStart(true, length);
        }
        windows.connection.resize(windows.path, blocked);
        windows.connection.topUp();
    }

    @Override
    public void onData(ByteBuffer piece) {
        liveness.onStreamData(now);
        if (resumption != null) {
            resumption.onNews(now);
        }
        if (destination != null) {
            destination.onData(piece, owner);
        }
    }

    @Override
    public void onDataEnd(boolean last) {
        receipts.onDataFrame();
        if (last && destination != null) {
            destination.onLast();
        }
        destination = null;
    }

    private void afterHandshakeFrame(@Nullable Ending failure) {
        if (failure != null) {
            closing.end(failure);
        } else if (handshake.isDone()) {
            if (!handshake.hasConnectionCredit()) {
                windows.connection.release();
            }
            if (resumption != null && handshake.resumeMillis() == 0) {
                resumption.release();
                resumption = null;
            }
            pings.onHandshakeDone(settings.client(), now);
            liveness.onHandshakeDone(handshake.idleTimeoutMillis());
            wakeups.connectionChanged();
        }
    }

    private void checkCode(long code, FrameType type) throws ProtocolViolation {
        if (code != Frame.NO_CODE && !handshake.agreed(Extension.ABORT_CODES)) {
            throw new ProtocolViolation(
                    "a frame body has the wrong size: " + type + " carries a code, though abort codes were not agreed");
        }
    }
}
