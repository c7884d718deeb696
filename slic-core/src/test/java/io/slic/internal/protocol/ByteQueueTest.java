package io.slic.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class ByteQueueTest {
    private final ByteQueue queue = new ByteQueue();

    @Test
    void aWindowOfOneByteFramesHoldsAtMostTwiceItsSize() {
        for (int size = 1; size <= 200_000; size++) {
            queue.append(ByteBuffer.allocate(1), 1);
            if (queue.capacity() > 2L * size) {
                throw new AssertionError(size + " bytes take " + queue.capacity());
            }
        }
        assertThat(queue.capacity()).isBetween(200_000L, 200_000L + BufferPool.SMALL);
    }

    @Test
    void largePiecesShareTheirBufferUntilTheyAreReadOrDropped() {
        PooledBuffer owner = BufferPool.direct(BufferPool.LARGE);
        ByteBuffer bytes = owner.bytes().put(counting(40_002));
        queue.append(bytes.position(0).limit(1), owner);
        assertThat(owner.isShared()).isFalse();
        queue.append(bytes.limit(20_001), owner);
        queue.append(bytes.limit(20_002), owner);
        queue.append(bytes.limit(40_002), owner);
        assertThat(queue.capacity()).isEqualTo(2);

        assertThat(take(30_000)).isEqualTo(counting(30_000));
        assertThat(owner.isShared()).isTrue();
        queue.clear();
        assertThat(owner.isShared()).isFalse();
        owner.release();
    }

    @Test
    void whatIsLeftOfALoanSurvivesAChangeOfItsSource() {
        ByteBuffer source = ByteBuffer.wrap(counting(100));
        queue.borrow(source, 90);
        assertThat(source.position()).isEqualTo(90);
        assertThat(take(10)).isEqualTo(counting(10));

        queue.endLoan();
        Arrays.fill(source.array(), (byte) 0);
        assertThat(take(queue.size())).isEqualTo(Arrays.copyOfRange(counting(100), 10, 90));
    }

    @Test
    void bytesThatJoinALoanStayBehindIt() {
        ByteBuffer source = ByteBuffer.wrap(counting(100));
        queue.borrow(source, 60);
        queue.append(source, 20);
        queue.endLoan();
        queue.append(source, 20);
        Arrays.fill(source.array(), (byte) 0);

        assertThat(take(queue.size())).isEqualTo(counting(100));
    }

    private byte[] take(int count) {
        ByteBuffer target = ByteBuffer.allocate(count);
        queue.moveTo(target, count);
        assertThat(target.hasRemaining()).isFalse();
        return target.array();
    }

    private static byte[] counting(int size) {
        byte[] bytes = new byte[size];
        for (int i = 0; i < size; i++) {
            bytes[i] = (byte) (i % 251);
        }
        return bytes;
    }
}
