package io.slic.internal.spi;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A link of which some bytes have been read already, and come first. */
public final class ReadAheadLink extends ForwardingLink {
    private @Nullable ByteBuffer ahead;

    private ReadAheadLink(Link below, ByteBuffer ahead) {
        super(below);
        this.ahead = ahead;
    }

    /** Copies the bytes. */
    public static Link of(Link link, ByteBuffer ahead) {
        return ahead.hasRemaining()
                ? new ReadAheadLink(
                        link, ByteBuffer.allocate(ahead.remaining()).put(ahead).flip())
                : link;
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        ByteBuffer bytes = ahead;
        if (bytes == null) {
            return below.read(target);
        }
        int count = Math.min(bytes.remaining(), target.remaining());
        target.put(bytes.slice(bytes.position(), count));
        ahead = bytes.position(bytes.position() + count).hasRemaining() ? bytes : null;
        return count;
    }

    @Override
    public boolean canGather() {
        return below.canGather();
    }

    @Override
    public boolean write(ByteBuffer[] sources) throws IOException {
        return below.write(sources);
    }

    @Override
    public boolean hasBufferedInput() {
        return ahead != null || below.hasBufferedInput();
    }
}
