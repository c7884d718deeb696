package io.slic.grpc.internal;

import io.grpc.CallCredentials;
import io.grpc.CompressorRegistry;
import io.grpc.DecompressorRegistry;
import io.grpc.Metadata;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * What the calls of one channel share.
 *
 * @param managed whether a builder made it, so that it behaves as grpc-java does in every detail
 * @param executor null for threads of ours
 * @param credentials the channel's own, beside those of each call
 */
public record ChannelSettings(
        boolean managed,
        String authority,
        String userAgent,
        @Nullable Executor executor,
        int maxMessageSize,
        CompressorRegistry compressors,
        DecompressorRegistry decompressors,
        @Nullable CallCredentials credentials) {

    public static ChannelSettings ofCaller() {
        return new ChannelSettings(
                false,
                Headers.DEFAULT_AUTHORITY,
                "",
                null,
                Frames.DEFAULT_MAX_MESSAGE_SIZE,
                CompressorRegistry.getDefaultInstance(),
                DecompressorRegistry.getDefaultInstance(),
                null);
    }

    /** The headers that every call has. */
    byte[] commonHeaders() {
        var headers = new Metadata();
        if (managed) {
            headers.put(Headers.USER_AGENT, (userAgent + " grpc-java-slic").strip());
            if (!decompressors.getAdvertisedMessageEncodings().isEmpty()) {
                headers.put(Headers.ACCEPT_ENCODING, String.join(",", decompressors.getAdvertisedMessageEncodings()));
            }
        }
        return MetadataFormat.encode(headers);
    }
}
