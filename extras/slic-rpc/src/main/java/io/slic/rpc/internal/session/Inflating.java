package io.slic.rpc.internal.session;

import io.slic.rpc.internal.spi.Watchable;
import io.slic.rpc.internal.wire.Fields;
import io.slic.rpc.internal.wire.MalformedException;
import io.slic.rpc.internal.wire.StandardFields;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

/** A payload in raw deflate. Unlike the JDK's stream, it ends only where both the deflate data and the payload end. */
public final class Inflating extends InputStream implements Watchable {
    private static final int UNCOMPRESSED = 0;
    private static final int DEFLATE = 1;
    private static final int BROTLI = 2;

    private final InputStream source;
    private final Consumer<IOException> onInvalid;
    private final Inflater inflater = new Inflater(true);
    private final byte[] compressed = new byte[4096];
    private boolean begun;
    private boolean ended;
    private boolean closed;

    /** The payload is compressed in a way that we cannot read. */
    public static final class UnsupportedFormatException extends IOException {
        private static final long serialVersionUID = 1;

        UnsupportedFormatException(String format) {
            super(format + " is not supported; use deflate");
        }
    }

    private Inflating(InputStream source, Consumer<IOException> onInvalid) {
        this.source = source;
        this.onInvalid = onInvalid;
    }

    /** Gives the payload as the application is to see it. */
    public static InputStream ifCompressed(Fields fields, InputStream payload, Consumer<IOException> onInvalid)
            throws MalformedException, UnsupportedFormatException {
        byte[] format = fields.get(StandardFields.COMPRESSION);
        if (format == null) {
            return payload;
        }
        if (format.length != 1) {
            throw new MalformedException("the CompressionFormat field is not one byte");
        }
        return switch (format[0]) {
            case UNCOMPRESSED -> payload;
            case DEFLATE -> new Inflating(payload, onInvalid);
            case BROTLI -> throw new UnsupportedFormatException("Brotli compression");
            default -> throw new UnsupportedFormatException("compression format " + (format[0] & 0xFF));
        };
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0) {
            return 0;
        }
        while (!ended) {
            int count = inflate(target, offset, length);
            if (count > 0) {
                return count;
            }
            feed(source.read(compressed));
        }
        return -1;
    }

    @Override
    public void onBreak(Consumer<IOException> listener) {
        if (source instanceof Watchable watchable) {
            watchable.onBreak(listener);
        }
    }

    /** Bytes that have arrived may inflate to nothing yet, so only a thread can wait for this stream. */
    @Override
    public boolean isReadableElse(Runnable action) {
        return true;
    }

    @Override
    public void close() throws IOException {
        synchronized (this) {
            closed = true;
            inflater.end();
        }
        source.close();
    }

    private synchronized int inflate(byte[] target, int offset, int length) throws IOException {
        checkOpen();
        try {
            int count = inflater.inflate(target, offset, length);
            if (count == 0 && inflater.getRemaining() > 0) {
                throw invalid("has bytes after its end");
            }
            return count;
        } catch (DataFormatException corrupt) {
            throw invalid("is corrupt");
        }
    }

    private synchronized void feed(int count) throws IOException {
        checkOpen();
        if (count >= 0) {
            begun = true;
            inflater.setInput(compressed, 0, count);
        } else if (inflater.finished() || !begun) {
            // .NET deflates an empty payload to no bytes at all.
            ended = true;
            inflater.end();
        } else {
            throw invalid("is cut short");
        }
    }

    private void checkOpen() throws IOException {
        if (closed) {
            throw new IOException("the payload is closed");
        }
    }

    private MalformedException invalid(String complaint) {
        var failure = new MalformedException("the deflated payload " + complaint);
        onInvalid.accept(failure);
        return failure;
    }
}
