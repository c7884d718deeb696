package io.slic.grpc.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.grpc.Metadata;
import io.grpc.Status;
import io.slic.internal.support.PeerText;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** How a call ended. As bytes it is the code, the description after its length, and then the metadata. */
record Trailers(Status status, Metadata metadata) {
    /** The key of the field that has them in an error response. */
    static final long FIELD = 0x4A0001;

    static Trailers of(Status status) {
        return new Trailers(status, new Metadata());
    }

    /** The status that was thrown, by itself or as a cause. Returns null if there is none. */
    static @Nullable Trailers ofThrown(Throwable thrown) {
        Status status = Status.fromThrowable(thrown);
        if (status.isOk() || (status.getCode() == Status.Code.UNKNOWN && thrown.equals(status.getCause()))) {
            return null;
        }
        return new Trailers(status, requireNonNullElse(Status.trailersFromThrowable(thrown), new Metadata()));
    }

    static Trailers decode(byte[] bytes) throws BadDataException {
        if (bytes.length == 0) {
            throw new BadDataException("the trailers have no status");
        }
        var source = ByteBuffer.wrap(bytes);
        Status status = Status.fromCodeValue(source.get() & 0xFF);
        String description = new String(MetadataFormat.readBlock(source), UTF_8);
        return new Trailers(
                description.isEmpty() ? status : status.withDescription(description), MetadataFormat.decode(source));
    }

    /** Whether a payload's clean end says the same. */
    boolean goWithoutSaying() {
        return status.isOk()
                && status.getDescription() == null
                && metadata.keys().isEmpty();
    }

    /** The status's cause stays on this side. To fit the limit the description is cut, and then the metadata goes. */
    byte[] encode() {
        byte[] entries = MetadataFormat.encode(metadata);
        int room = Frames.MAX_TRAILERS_SIZE - 1 - Integer.BYTES;
        if (entries.length > room) {
            entries = MetadataFormat.NONE;
        }
        String description = requireNonNullElse(status.getDescription(), "");
        byte[] text = description.getBytes(UTF_8);
        if (text.length > room - entries.length) {
            text = PeerText.truncate(description, room - entries.length).getBytes(UTF_8);
        }
        var bytes = new ByteArrayOutputStream();
        bytes.write(status.getCode().value());
        MetadataFormat.writeBlock(bytes, text);
        bytes.writeBytes(entries);
        return bytes.toByteArray();
    }
}
