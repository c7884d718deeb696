package io.slic.internal.wire;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.IntSupplier;

/** Gathers what a decoder finds, with each data frame put together again. */
final class CollectingSink implements FrameSink {
    record Data(long id, String hex, boolean last) {}

    private final List<Object> frames = new ArrayList<>();
    private final ByteArrayOutputStream data = new ByteArrayOutputStream();
    private long id;
    private int length;
    private boolean announcedLast;

    /** Decodes in pieces of the given sizes. A violation's message ends the list. */
    static List<Object> decode(byte[] bytes, IntSupplier pieceSizes) {
        var sink = new CollectingSink();
        var decoder = new FrameDecoder(sink);
        try {
            for (int at = 0; at < bytes.length; ) {
                int size = Math.min(pieceSizes.getAsInt(), bytes.length - at);
                decoder.decode(ByteBuffer.wrap(bytes, at, size));
                at += size;
            }
        } catch (ProtocolViolation violation) {
            sink.frames.add(violation.getMessage());
        }
        return sink.frames;
    }

    static List<Object> decode(byte[] bytes) {
        return decode(bytes, () -> Integer.MAX_VALUE);
    }

    @Override
    public boolean wantsFrames() {
        return true;
    }

    @Override
    public void onType(FrameType type) {}

    @Override
    public void onFrame(Frame frame) {
        frames.add(frame);
    }

    @Override
    public void onDataStart(FrameType type, long streamId, int dataLength) {
        id = streamId;
        length = dataLength;
        announcedLast = type.isLast();
        data.reset();
    }

    @Override
    public void onData(ByteBuffer piece) {
        while (piece.hasRemaining()) {
            data.write(piece.get());
        }
    }

    @Override
    public void onDataEnd(boolean last) {
        if (data.size() != length || last != announcedLast) {
            throw new AssertionError("the frame differs from its header");
        }
        frames.add(new Data(id, HexFormat.of().formatHex(data.toByteArray()), last));
    }
}
