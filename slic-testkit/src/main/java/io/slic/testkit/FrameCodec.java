package io.slic.testkit;

import java.io.ByteArrayOutputStream;
import java.net.ProtocolException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import org.jspecify.annotations.Nullable;

/** Frames to bytes and back. It shares nothing with the library's codec, so that two bugs cannot cancel out. */
final class FrameCodec {
    private static final int MAX_CONTROL_BODY = 16_383;
    private static final int MAX_DATA_BODY = 16_777_215 + 8;

    private FrameCodec() {}

    static long checkNumber(long value) {
        if (value >>> 62 != 0) {
            throw new IllegalArgumentException(value + " is outside 0 to 2^62-1");
        }
        return value;
    }

    static byte[] encode(Frame frame) {
        var body = new ByteArrayOutputStream();
        if (frame.type() == Frame.Type.VERSION) {
            body.writeBytes(number(frame.numbers.length));
        }
        for (long value : frame.numbers) {
            body.writeBytes(number(value));
        }
        if (frame.parameters != null) {
            body.writeBytes(number(frame.parameters.asMap().size()));
            frame.parameters.asMap().forEach((key, value) -> {
                body.writeBytes(number(key));
                body.writeBytes(number(number(value).length));
                body.writeBytes(number(value));
            });
        }
        body.writeBytes(frame.bytes);
        var whole = new ByteArrayOutputStream(body.size() + 9);
        whole.write(frame.type().code);
        whole.writeBytes(number(body.size()));
        whole.writeBytes(body.toByteArray());
        return whole.toByteArray();
    }

    /** Takes one frame from the buffer, or nothing and returns null if the frame is not all there yet. */
    static @Nullable Frame decode(ByteBuffer input) throws ProtocolException {
        if (!input.hasRemaining()) {
            return null;
        }
        ByteBuffer rest = input.slice();
        Frame.Type type = type(Byte.toUnsignedInt(rest.get()));
        if (!rest.hasRemaining() || rest.remaining() < nextWidth(rest)) {
            return null;
        }
        long size = readNumber(rest);
        if (size > (type.hasData() ? MAX_DATA_BODY : MAX_CONTROL_BODY)) {
            throw new ProtocolException(type.label + " declares " + size + " bytes");
        }
        if (rest.remaining() < size) {
            return null;
        }
        ByteBuffer body = rest.slice(rest.position(), (int) size);
        Frame frame;
        try {
            frame = readBody(type, body);
        } catch (BufferUnderflowException e) {
            throw new ProtocolException(type.label + " ends inside a field");
        }
        if (body.hasRemaining()) {
            throw new ProtocolException(type.label + " has bytes after its last field");
        }
        input.position(input.position() + rest.position() + (int) size);
        return frame;
    }

    private static Frame readBody(Frame.Type type, ByteBuffer body) throws ProtocolException {
        byte[] none = {};
        return switch (type) {
            case INITIALIZE -> new Frame(type, readNumbers(body, 1), none, readParameters(body));
            case INITIALIZE_ACK -> Frame.initializeAck(readParameters(body));
            case VERSION -> Frame.version(readNumbers(body, readNumber(body)));
            case CLOSE -> Frame.close(readNumber(body));
            case PING, PONG -> Frame.of(type, readBytes(body, 8));
            case STREAM, STREAM_LAST, STREAM_DRAW, STREAM_DRAW_LAST ->
                new Frame(type, readNumbers(body, 1), readBytes(body, body.remaining()), null);
            case RECEIPT, CONNECTION_WINDOW_UPDATE, CONNECTION_CREDIT_RETURN, STREAM_REFUSED ->
                Frame.of(type, none, readNumber(body));
            case STREAM_WINDOW_UPDATE, STREAM_CREDIT_RETURN, GO_AWAY -> Frame.of(type, none, readNumbers(body, 2));
            case STREAM_READS_CLOSED, STREAM_WRITES_CLOSED -> {
                long id = readNumber(body);
                yield body.hasRemaining() ? Frame.of(type, none, id, readNumber(body)) : Frame.of(type, none, id);
            }
        };
    }

    private static Parameters readParameters(ByteBuffer body) throws ProtocolException {
        var values = new HashMap<Long, Long>();
        for (long left = readNumber(body); left > 0; left--) {
            long key = readNumber(body);
            ByteBuffer value = ByteBuffer.wrap(readBytes(body, readNumber(body)));
            boolean isNumber = value.hasRemaining() && value.remaining() == nextWidth(value);
            if (isNumber && values.put(key, readNumber(value)) != null) {
                throw new ProtocolException("parameter " + key + " is repeated");
            }
        }
        return new Parameters(values);
    }

    private static Frame.Type type(int code) throws ProtocolException {
        return Arrays.stream(Frame.Type.values())
                .filter(type -> type.code == code)
                .findFirst()
                .orElseThrow(() -> new ProtocolException("unknown frame type " + code));
    }

    private static byte[] number(long value) {
        int widthCode = value < 1 << 6 ? 0 : value < 1 << 14 ? 1 : value < 1 << 30 ? 2 : 3;
        byte[] bytes = new byte[1 << widthCode];
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (byte) (((value << 2) | widthCode) >>> (8 * i));
        }
        return bytes;
    }

    private static int nextWidth(ByteBuffer input) {
        return 1 << (input.get(input.position()) & 3);
    }

    private static long readNumber(ByteBuffer input) {
        long bits = Byte.toUnsignedLong(input.get());
        int width = 1 << (int) (bits & 3);
        for (int i = 1; i < width; i++) {
            bits |= Byte.toUnsignedLong(input.get()) << (8 * i);
        }
        return bits >>> 2;
    }

    private static long[] readNumbers(ByteBuffer input, long count) {
        long[] numbers = new long[fitting(input, count)];
        Arrays.setAll(numbers, i -> readNumber(input));
        return numbers;
    }

    private static byte[] readBytes(ByteBuffer input, long count) {
        byte[] bytes = new byte[fitting(input, count)];
        input.get(bytes);
        return bytes;
    }

    private static int fitting(ByteBuffer input, long count) {
        if (count > input.remaining()) {
            throw new BufferUnderflowException();
        }
        return (int) count;
    }
}
