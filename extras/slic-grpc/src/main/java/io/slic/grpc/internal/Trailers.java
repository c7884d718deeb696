package io.slic.grpc.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.grpc.Metadata;
import io.grpc.Status;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;

/** How a call ended. As bytes it is the code, the description after its length, and then the metadata. */
record Trailers(Status status, Metadata metadata) {
    /** The key of the field that has them in an error response. */
    static final long FIELD = 0x4A0001;

    static Trailers of(Status status) {
        return new Trailers(status, new Metadata());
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

    /** The status's cause stays on this side. */
    byte[] encode() {
        var bytes = new ByteArrayOutputStream();
        bytes.write(status.getCode().value());
        MetadataFormat.writeBlock(
                bytes, requireNonNullElse(status.getDescription(), "").getBytes(UTF_8));
        bytes.writeBytes(MetadataFormat.encode(metadata));
        return bytes.toByteArray();
    }
}
