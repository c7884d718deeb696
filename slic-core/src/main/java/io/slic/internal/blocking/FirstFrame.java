package io.slic.internal.blocking;

import io.slic.internal.spi.Step;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.ProtocolViolation;
import io.slic.internal.wire.VarInt;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Reads a link's first frame if it is of one type, and otherwise no more than shows that it is not. */
final class FirstFrame {
    private final FrameType type;
    private final ByteArrayOutputStream seen = new ByteArrayOutputStream();
    private byte @Nullable [] body;

    FirstFrame(FrameType type) {
        this.type = type;
    }

    Step readAfter(byte[] toSend) {
        return Step.ask(toSend, 1, code -> {
            seen.writeBytes(code);
            return code[0] == type.code() ? Step.read(1, this::onSizeStart) : null;
        });
    }

    /** Null unless the frame is of the type. */
    @Nullable
    ByteBuffer body() {
        return body == null ? null : ByteBuffer.wrap(body);
    }

    /** All that has been read. */
    ByteBuffer bytes() {
        return ByteBuffer.wrap(seen.toByteArray());
    }

    private Step onSizeStart(byte[] first) {
        seen.writeBytes(first);
        return Step.read(VarInt.widthFrom(first[0]) - 1, rest -> {
            seen.writeBytes(rest);
            try {
                return Step.read(type.checkBodySize(VarInt.read(bytes().position(1))), whole -> {
                    seen.writeBytes(whole);
                    body = whole;
                    return null;
                });
            } catch (ProtocolViolation tooLarge) {
                return null;
            }
        });
    }
}
