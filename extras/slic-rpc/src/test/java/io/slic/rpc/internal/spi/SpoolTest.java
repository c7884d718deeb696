package io.slic.rpc.internal.spi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import io.slic.internal.support.Slice;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpoolTest {
    @ParameterizedTest(name = "seed {0}")
    @ValueSource(ints = {1, 2, 3, 4})
    void bytesComeOutAsTheyWentInWhateverThePieces(int seed) throws IOException {
        var random = new Random(seed);
        var written = new ByteArrayOutputStream();
        var read = new ByteArrayOutputStream();
        try (var spool = new Spool()) {
            for (int step = 0; step < 200; step++) {
                byte[] piece = new byte[random.nextInt(1 << random.nextInt(20))];
                random.nextBytes(piece);
                switch (random.nextInt(6)) {
                    case 0 -> spool.write(piece, 0, piece.length, random.nextInt(500_000));
                    case 1 -> {
                        var source = new ByteArrayInputStream(piece);
                        while (spool.readFrom(source, 100_000)) {
                            assertThat(spool.size()).isPositive();
                        }
                    }
                    case 2 -> {
                        var other = new Spool();
                        other.write(piece, 0, piece.length, 0);
                        spool.takeAll(other);
                    }
                    case 3 -> {
                        PooledBuffer owner = BufferPool.direct(BufferPool.LARGE);
                        piece = Arrays.copyOf(
                                piece, Math.min(piece.length, owner.bytes().capacity()));
                        spool.add(new Slice(owner.bytes().put(piece).slice(0, piece.length), owner));
                    }
                    case 4 -> {
                        try (var other = Spool.direct()) {
                            other.write(piece, 0, piece.length, 0);
                            spool.takeAll(other.split());
                        }
                    }
                    default -> {
                        read.writeBytes(spool.readNBytes(piece.length));
                        piece = new byte[0];
                    }
                }
                written.writeBytes(piece);
                assertThat(spool.size()).isEqualTo(written.size() - read.size());
            }
            var views = new ArrayList<>(List.of(Slice.of(new byte[3])));
            spool.addViewsTo(views);
            assertThat(views.stream()
                            .mapToLong(view -> view.bytes().remaining())
                            .sum())
                    .isEqualTo(3 + spool.size());
            spool.transferTo(read);
            assertThat(spool.read()).isEqualTo(-1);
        }
        assertThat(Arrays.mismatch(read.toByteArray(), written.toByteArray())).isEqualTo(-1);
    }

    @Test
    void aLimitReservesNothing() throws IOException {
        try (var spool = new Spool()) {
            spool.readFrom(new ByteArrayInputStream(new byte[10]), Integer.MAX_VALUE);

            assertThat(spool.size()).isEqualTo(10);
            assertThat(spool.room()).isLessThan(1024);
        }
    }

    @Test
    void aClosedSpoolNeverPassesForAnEmptyOne() {
        var spool = new Spool();
        spool.write(new byte[5], 0, 5, 5);
        spool.close();

        assertThatIOException().isThrownBy(spool::read);
        assertThatIOException().isThrownBy(spool::readAllBytes);
        assertThatIllegalStateException().isThrownBy(() -> new Spool().takeAll(spool));
    }
}
