package io.slic.internal.support;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Bytes on their way between layers. With an owner they will not change, so whoever takes a share of the owner may keep
 * them where they are. Without one they are good only for the present call.
 */
public record Slice(ByteBuffer bytes, @Nullable PooledBuffer owner) {
    public static Slice of(ByteBuffer bytes) {
        return new Slice(bytes, null);
    }

    public static Slice of(byte[] bytes) {
        return of(ByteBuffer.wrap(bytes));
    }

    /** Gives up a share of the owner. */
    public void release() {
        if (owner != null) {
            owner.release();
        }
    }
}
