package io.slic.internal.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class BufferPoolTest {
    private static final int SIZE = 4 << 20;

    private final BufferPool.Shelf small = new BufferPool.Shelf(false, 16, false, null);
    private final BufferPool.Shelf shelf = new BufferPool.Shelf(false, SIZE, true, small);

    @Test
    void aBufferReturnsEmptyWithItsLastHolder() {
        PooledBuffer first = shelf.take();
        first.bytes().put((byte) 1);
        first.share();
        first.release();
        assertThat(shelf.take()).isNotSameAs(first);

        first.release();
        assertThat(shelf.take()).isSameAs(first);
        assertThat(first.bytes().remaining()).isEqualTo(SIZE);
        assertThat(first.isShared()).isFalse();
    }

    @Test
    void anEmptyShelfGivesSmallerBuffersUntilDroppedOnesAreCollected() {
        List<PooledBuffer> held = new ArrayList<>(List.of(shelf.take(), shelf.take(), shelf.take()));
        assertThat(held).map(buffer -> buffer.bytes().capacity()).containsExactly(SIZE, SIZE, 16);
        assertThat(held).map(PooledBuffer::mayBeShared).containsExactly(true, true, false);

        held.clear();
        await().until(() -> {
            System.gc();
            return shelf.take().bytes().capacity() == SIZE;
        });
    }
}
