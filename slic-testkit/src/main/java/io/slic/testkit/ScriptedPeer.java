package io.slic.testkit;

import io.slic.DuplexConnection;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * The other end of a Slic connection, played by the test: send this frame, expect that one. It keeps no protocol state
 * and will break any rule on request.
 *
 * <p>It reads only when asked to expect something. While it does, it answers Pings, unless a Ping is what it expects.
 * An expectation waits ten seconds at most, and fails with an {@link AssertionError} that shows the conversation. A send
 * blocks as the transport does. Use it from one thread; any thread may call {@link #close} and {@link #transcript}.
 */
public final class ScriptedPeer implements Closeable {
    private final RecordingConnection transport;
    private final boolean client;
    private final FrameAssembler frames = new FrameAssembler();
    private final ByteBuffer buffer = ByteBuffer.allocate(16 * 1024);
    private final Set<Frame.Type> ignored = EnumSet.noneOf(Frame.Type.class);
    private Duration timeout = Duration.ofSeconds(10);
    private @Nullable Background<Integer> pendingRead;
    private @Nullable Parameters otherParameters;
    private boolean answersPings = true;
    private boolean ended;

    private ScriptedPeer(DuplexConnection transport, boolean client) {
        this.transport = RecordingConnection.of(transport);
        this.client = client;
    }

    /**
     * {@return a peer that plays the client, and has sent nothing yet}
     *
     * @param transport the client's end, which the peer owns
     */
    public static ScriptedPeer client(DuplexConnection transport) {
        return new ScriptedPeer(transport, true);
    }

    /**
     * {@return a peer that plays the server, and has read nothing yet}
     *
     * @param transport the server's end, which the peer owns
     */
    public static ScriptedPeer server(DuplexConnection transport) {
        return new ScriptedPeer(transport, false);
    }

    /**
     * Sets how long each expectation waits.
     *
     * @param timeout the limit
     * @return this
     */
    public ScriptedPeer timeout(Duration timeout) {
        this.timeout = timeout;
        return this;
    }

    /**
     * Skips frames of these types from now on, unless they are what is expected. Ignored Pings get no answer.
     *
     * @param types the types to skip, in place of any given before
     * @return this
     */
    public ScriptedPeer ignore(Frame.Type... types) {
        ignored.clear();
        ignored.addAll(Arrays.asList(types));
        return this;
    }

    /**
     * Sets whether Pings are answered out of sight, as they are at first, or are frames like any other.
     *
     * @param answer whether to answer them
     * @return this
     */
    public ScriptedPeer answerPings(boolean answer) {
        answersPings = answer;
        return this;
    }

    /**
     * Plays this role's part of a version 1 handshake.
     *
     * @param parameters what to announce
     * @throws IOException if the transport failed
     */
    public void handshake(Parameters parameters) throws IOException {
        if (client) {
            send(Frame.initialize(1, parameters));
            otherParameters = expect(Frame.Type.INITIALIZE_ACK).parameters();
        } else {
            otherParameters = expect(Frame.Type.INITIALIZE).parameters();
            send(Frame.initializeAck(parameters));
        }
    }

    /**
     * Plays this role's part of the handshake while another thread runs the other side's.
     *
     * @param <T> usually {@code SlicConnection}
     * @param parameters what to announce
     * @param otherSide the call that blocks until the handshake is done
     * @return what that call returned
     * @throws IOException if that call or the transport failed
     */
    public <T> T handshake(Parameters parameters, Callable<T> otherSide) throws IOException {
        Background<T> other = Background.start(transport.needsPlatformThreads(), otherSide);
        handshake(parameters);
        return other.join();
    }

    /**
     * {@return what the other side announced}
     *
     * @throws IllegalStateException before {@link #handshake}
     */
    public Parameters otherParameters() {
        if (otherParameters == null) {
            throw new IllegalStateException("there has been no handshake");
        }
        return otherParameters;
    }

    /**
     * Sends frames in one write.
     *
     * @param frames the frames, in order
     * @throws IOException if the transport failed
     */
    public void send(Frame... frames) throws IOException {
        var bytes = new ByteArrayOutputStream();
        for (Frame frame : frames) {
            bytes.writeBytes(frame.encode());
        }
        sendRaw(bytes.toByteArray());
    }

    /**
     * Sends any bytes, such as half a frame.
     *
     * @param bytes the bytes
     * @throws IOException if the transport failed
     */
    public void sendRaw(byte[] bytes) throws IOException {
        transport.write(ByteBuffer.wrap(bytes));
    }

    /**
     * {@return the next frame, whatever it is}
     *
     * @throws IOException if interrupted
     */
    public Frame next() throws IOException {
        return require("a frame", null);
    }

    /**
     * {@return the next frame, which must be of this type}
     *
     * @param type the type
     * @throws IOException if interrupted
     */
    public Frame expect(Frame.Type type) throws IOException {
        Frame frame = require(type.label, type);
        if (frame.type() != type) {
            throw mismatch(type.label, frame);
        }
        return frame;
    }

    /**
     * Checks that exactly these frames come next.
     *
     * @param expected the frames, in order
     * @throws IOException if interrupted
     */
    public void expect(Frame... expected) throws IOException {
        for (Frame wanted : expected) {
            Frame frame = require(wanted, wanted.type());
            if (!frame.equals(wanted)) {
                throw mismatch(wanted, frame);
            }
        }
    }

    /**
     * Checks that Stream frames of one stream come next and then its StreamLast, however the data is split among them.
     * Grants no credit.
     *
     * @param streamId the stream
     * @return their data
     * @throws IOException if interrupted
     */
    public byte[] expectFinished(long streamId) throws IOException {
        String wanted = "data up to StreamLast #" + streamId;
        var data = new ByteArrayOutputStream();
        Frame frame;
        do {
            frame = require(wanted, null);
            if (!frame.type().hasData() || frame.streamId() != streamId) {
                throw mismatch(wanted, frame);
            }
            data.writeBytes(frame.bytes);
        } while (frame.type() != Frame.Type.STREAM_LAST);
        return data.toByteArray();
    }

    /**
     * Checks that the input ends or breaks, with no further frame.
     *
     * @throws IOException if interrupted
     */
    public void expectEnd() throws IOException {
        Frame frame = receive(timeout, null);
        if (frame != null || !ended) {
            throw mismatch("the end of input", frame);
        }
    }

    /**
     * Checks that no frame comes, and that the input stays open, for a while.
     *
     * @param period how long to listen
     * @throws IOException if interrupted
     */
    public void expectSilence(Duration period) throws IOException {
        Frame frame = receive(period, null);
        if (frame != null || ended) {
            throw mismatch("silence", frame);
        }
    }

    /**
     * Ends the output and leaves the input open.
     *
     * @throws IOException if the transport failed
     * @throws UnsupportedOperationException if the transport has no half-close
     */
    public void shutdownOutput() throws IOException {
        transport.shutdownOutput();
    }

    /** {@return the conversation so far, as {@link RecordingConnection} shows it} */
    public String transcript() {
        return transport.transcript();
    }

    /** Closes the transport, and sends no Close frame. */
    @Override
    public void close() throws IOException {
        transport.close();
    }

    private Frame require(Object wanted, Frame.@Nullable Type type) throws IOException {
        Frame frame = receive(timeout, type);
        if (frame == null) {
            throw mismatch(wanted, null);
        }
        return frame;
    }

    /** Gives null if the input ends or the time runs out. */
    private @Nullable Frame receive(Duration limit, Frame.@Nullable Type wanted) throws IOException {
        long start = System.nanoTime();
        while (true) {
            Frame frame = poll();
            if (frame == null) {
                Duration left = limit.minusNanos(System.nanoTime() - start);
                if (ended || left.isNegative() || !fill(left)) {
                    return null;
                }
            } else if (frame.type() == wanted) {
                return frame;
            } else if (!ignored.contains(frame.type())) {
                if (frame.type() != Frame.Type.PING || !answersPings) {
                    return frame;
                }
                answer(frame);
            }
        }
    }

    private @Nullable Frame poll() {
        try {
            return frames.poll();
        } catch (ProtocolException e) {
            throw new AssertionError("received a malformed frame: " + e.getMessage() + "\n" + transcript(), e);
        }
    }

    private boolean fill(Duration limit) throws InterruptedIOException {
        if (pendingRead == null) {
            pendingRead = Background.start(transport.needsPlatformThreads(), () -> transport.read(buffer.clear()));
        }
        Background<Integer> read = pendingRead;
        if (!read.endsWithin(limit)) {
            return false;
        }
        pendingRead = null;
        try {
            ended = read.join() < 0;
            frames.add(buffer.flip());
        } catch (IOException e) {
            ended = true; // The transcript has the cause.
        }
        return true;
    }

    private void answer(Frame ping) {
        try {
            send(Frame.pong(ping.payload()));
        } catch (IOException e) {
            // The Ping crossed the end of the connection. The frames behind it are still worth reading.
        }
    }

    private AssertionError mismatch(Object wanted, @Nullable Frame frame) {
        Object got = frame != null ? frame : ended ? "the end of input" : "nothing in " + timeout.toMillis() + " ms";
        return new AssertionError("expected " + wanted + " but got " + got + "\n" + transcript());
    }
}
