package io.slic.faults;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;

/** Endless test data in which a lost, repeated or misplaced run of bytes shows. */
final class Payload {
    /** A prime, so that no window or frame size is a multiple of it. */
    private static final int PERIOD = 65_521;

    private static final byte[] TWO_PERIODS = new byte[2 * PERIOD];

    static {
        new Random(1).nextBytes(TWO_PERIODS);
        System.arraycopy(TWO_PERIODS, 0, TWO_PERIODS, PERIOD, PERIOD);
    }

    private Payload() {}

    static byte[] first(int size) {
        return at(0, size);
    }

    static byte[] at(long offset, int size) {
        byte[] bytes = new byte[size];
        for (int done = 0; done < size; done += PERIOD) {
            System.arraycopy(TWO_PERIODS, (int) (offset % PERIOD), bytes, done, Math.min(PERIOD, size - done));
        }
        return bytes;
    }

    static void write(OutputStream output, long size) throws IOException {
        for (long done = 0; done < size; done += PERIOD) {
            output.write(TWO_PERIODS, 0, (int) Math.min(PERIOD, size - done));
        }
    }

    /** Reads to the end, and gives the count. */
    static long verify(InputStream input) throws IOException {
        return input.transferTo(new Checker());
    }

    /** Fails on the first write that does not continue the data. */
    static final class Checker extends OutputStream {
        private final AtomicLong count = new AtomicLong();

        long count() {
            return count.get();
        }

        @Override
        public void write(int value) {
            write(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) {
            for (int done = 0; done < length; done += PERIOD) {
                int size = Math.min(PERIOD, length - done);
                int from = (int) (count.get() % PERIOD);
                if (!Arrays.equals(bytes, offset + done, offset + done + size, TWO_PERIODS, from, from + size)) {
                    throw new AssertionError("a wrong byte among the " + size + " after offset " + count);
                }
                count.addAndGet(size);
            }
        }
    }
}
