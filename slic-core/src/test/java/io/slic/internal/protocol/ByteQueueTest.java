package io.slic.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import io.slic.internal.support.Slice;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ByteQueueTest {
    private final ByteQueue queue = new ByteQueue();
    private final Counters counters = new Counters();

    @Test
    void aWindowOfOneByteFramesHoldsAtMostTwiceItsSize() {
        for (int size = 1; size <= 200_000; size++) {
            queue.append(ByteBuffer.allocate(1), 1, counters);
            if (counters.chunkBytes > 2L * size + 1024) {
                throw new AssertionError(size + " bytes take " + counters.chunkBytes);
            }
        }
        assertThat(counters.chunkBytes).isBetween(200_000L, 202_000L + BufferPool.SMALL);
    }

    @Test
    void largePiecesShareTheirBufferUntilTheyAreReadOrDropped() {
        PooledBuffer owner = BufferPool.direct(BufferPool.LARGE);
        ByteBuffer bytes = owner.bytes().put(counting(40_002));
        queue.append(bytes.position(0).limit(1), 1, owner, counters);
        assertThat(owner.isShared()).isFalse();
        queue.append(bytes.limit(20_001), 20_000, owner, counters);
        queue.append(bytes.limit(20_002), 1, owner, counters);
        queue.append(bytes.limit(40_002), 20_000, owner, counters);
        assertThat(counters.chunkBytes).isBetween(40_002L, 40_300L);

        assertThat(take(30_000)).isEqualTo(counting(30_000));
        assertThat(owner.isShared()).isTrue();
        queue.clear(counters);
        assertThat(owner.isShared()).isFalse();
        assertThat(counters.chunkBytes).isZero();
        owner.release();
    }

    @Test
    void whatIsLeftOfALoanSurvivesAChangeOfItsSource() {
        ByteBuffer source = ByteBuffer.wrap(counting(100));
        queue.borrow(source, 90, null, counters);
        assertThat(source.position()).isEqualTo(90);
        assertThat(take(10)).isEqualTo(counting(10));

        queue.endLoan(counters);
        Arrays.fill(source.array(), (byte) 0);
        assertThat(take(queue.size())).isEqualTo(Arrays.copyOfRange(counting(100), 10, 90));
    }

    @Test
    void bytesThatJoinALoanStayBehindIt() {
        ByteBuffer source = ByteBuffer.wrap(counting(100));
        queue.borrow(source, 60, null, counters);
        queue.append(source, 20, counters);
        queue.endLoan(counters);
        queue.append(source, 20, counters);
        Arrays.fill(source.array(), (byte) 0);

        assertThat(take(queue.size())).isEqualTo(counting(100));
    }

    @Test
    void aLoanBehindQueuedBytesIsCopiedInItsPlace() {
        ByteBuffer source = ByteBuffer.wrap(counting(100));
        queue.append(source, 20, counters);
        queue.borrow(source, 60, null, counters);
        queue.endLoan(counters);
        queue.append(source, 20, counters);
        Arrays.fill(source.array(), (byte) 0);

        assertThat(take(queue.size())).isEqualTo(counting(100));
        assertThat(counters.chunkBytes).isZero();
    }

    @ParameterizedTest(name = "seed {0}")
    @ValueSource(ints = {1, 2, 3, 4})
    void gatheredBatchesAndTakenSlicesHoldTheBytesInOrderAndGiveEveryShareBack(int seed) {
        var random = new Random(seed);
        PooledBuffer owner = BufferPool.direct(BufferPool.LARGE);
        int size = owner.bytes().capacity();
        ByteBuffer source = owner.bytes().put(counting(size)).flip();
        while (source.hasRemaining()) {
            int count = Math.min(source.remaining(), 1 + random.nextInt(1 << random.nextInt(8, 16)));
            switch (random.nextInt(3)) {
                case 0 -> queue.append(source, count, counters);
                case 1 -> queue.append(source, count, owner, counters);
                default -> queue.borrow(source, count, owner, counters);
            }
            queue.endLoan(counters);
        }

        ByteBuffer received = ByteBuffer.allocate(size);
        int uncopied = 0;
        while (!queue.isEmpty()) {
            ByteBuffer batch = ByteBuffer.allocateDirect(Math.min(queue.size(), 1 + random.nextInt(40_000)));
            var gather = new Gather(batch);
            queue.moveTo(batch, gather, batch.capacity(), counters);
            batch.flip();
            uncopied += gather.isEmpty() ? 0 : 1;
            Arrays.stream(gather.finish()).forEach(received::put);
            gather.release();
            if (!queue.isEmpty()) {
                Slice taken = queue.take(1 + random.nextInt(10_000), counters);
                received.put(taken.bytes());
                taken.release();
            }
        }

        assertThat(Arrays.mismatch(received.array(), counting(size))).isEqualTo(-1);
        assertThat(uncopied).isPositive();
        assertThat(counters.chunkBytes).isZero();
        assertThat(owner.isShared()).isFalse();
        owner.release();
    }

    @Test
    void aChunkCountsWithItsSlack() {
        queue.append(ByteBuffer.allocate(30_000), 30_000, counters);
        take(29_999);

        assertThat(counters.chunkBytes).isGreaterThanOrEqualTo(BufferPool.SMALL);
    }

    private byte[] take(int count) {
        ByteBuffer target = ByteBuffer.allocate(count);
        queue.moveTo(target, count, counters);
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
