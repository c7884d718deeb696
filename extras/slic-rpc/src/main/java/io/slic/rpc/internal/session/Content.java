package io.slic.rpc.internal.session;

import static java.util.Objects.requireNonNull;

import io.slic.rpc.internal.spi.Feed;
import io.slic.rpc.internal.spi.Spool;
import io.slic.rpc.internal.wire.Utf8;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a payload holds: an array, a stream or a writer. Reading all of a stream or a writer turns it into an array. */
public final class Content {
    private static final int COPY_BUFFER = 16 * 1024;

    private final Consumer<IOException> onInvalid;
    private final @Nullable InputStream source;
    private final Body.@Nullable Streamed writer;
    private volatile byte @Nullable [] whole;
    private volatile boolean spent;

    private Content(@Nullable InputStream source, Body.@Nullable Streamed writer, Consumer<IOException> onInvalid) {
        this.source = source;
        this.writer = writer;
        this.onInvalid = onInvalid;
    }

    public static Content of(byte[] bytes) {
        var content = new Content(null, null, invalid -> {});
        content.whole = bytes;
        return content;
    }

    /** The listener hears that the bytes are too many, or are not the text that was asked for. */
    public static Content of(InputStream source, Consumer<IOException> onInvalid) {
        return new Content(source, null, onInvalid);
    }

    public static Content writtenBy(Body.Streamed writer) {
        return new Content(null, writer, invalid -> {});
    }

    public InputStream stream() throws IOException {
        return whole == null && source != null ? source : new ByteArrayInputStream(bytes(Integer.MAX_VALUE));
    }

    public byte[] bytes(int limit) throws IOException {
        byte[] bytes = whole;
        if (bytes == null) {
            bytes = source != null ? read(source, limit) : write();
            whole = bytes;
        }
        if (bytes.length > limit) {
            throw tooLong(limit);
        }
        return bytes;
    }

    public String text(int limit) throws IOException {
        byte[] bytes = bytes(limit);
        String text = Utf8.decode(bytes, 0, bytes.length);
        if (text == null) {
            throw invalid("the payload is not UTF-8");
        }
        return text;
    }

    public Body send() {
        byte[] bytes = whole;
        if (bytes != null) {
            return new Body.InArray(bytes);
        }
        spend();
        InputStream input = source;
        if (input == null) {
            return requireNonNull(writer);
        } else if (input instanceof Feed feed) {
            return new Body.Fed(feed);
        } else if (input instanceof Spool spool) {
            // A later close of the payload must not free buffers that are being written.
            var owned = new Spool();
            owned.takeAll(spool);
            return new Body.InSpool(owned);
        }
        return new Body.Streamed() {
            @Override
            public void writeTo(OutputStream output) throws IOException {
                try (input) {
                    copy(input, output);
                }
            }

            @Override
            public void discard() {
                close();
            }
        };
    }

    public void close() {
        try {
            if (source != null && whole == null) {
                source.close();
            }
        } catch (IOException failure) {
            RpcSession.LOG.log(Level.DEBUG, "a payload's stream failed to close", failure);
        }
    }

    /** Some streams hold a monitor in their transferTo, so on JDK 21 a blocked write would pin a carrier. */
    private static void copy(InputStream input, OutputStream output) throws IOException {

        byte[] buffer = new byte[COPY_BUFFER];
        for (int count; (count = input.read(buffer)) >= 0; ) {
            output.write(buffer, 0, count);
        }
    }

    /** A failure leaves the stream part read, so that nothing may take the rest for the whole. */
    private byte[] read(InputStream input, int limit) throws IOException {
        if (spent) {
            throw new IOException("the payload has been sent, or an earlier read of it failed");
        }
        spent = true;
        try (input) {
            byte[] bytes = input.readNBytes(limit);
            if (bytes.length == limit && input.read() >= 0) {
                throw tooLong(limit);
            }
            return bytes;
        }
    }

    private byte[] write() throws IOException {
        spend();
        var memory = new ByteArrayOutputStream();
        try {
            requireNonNull(writer).writeTo(memory);
        } catch (Exception failure) {
            throw CallWaits.asIoException(failure);
        }
        return memory.toByteArray();
    }

    private void spend() {
        if (spent) {
            throw new IllegalStateException("a streamed payload can be used only once");
        }
        spent = true;
    }

    private IOException tooLong(int limit) {
        return invalid("the payload is longer than the limit of " + limit + " bytes");
    }

    private IOException invalid(String complaint) {
        var failure = new IOException(complaint);
        onInvalid.accept(failure);
        return failure;
    }
}
