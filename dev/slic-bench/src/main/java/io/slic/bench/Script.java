package io.slic.bench;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * The calls that {@link GeneratedStubs} makes. Each caller goes round the exchanges from a place of its own.
 *
 * @param deadlines whether each call has a deadline
 * @param futures whether a caller is a chain of callbacks on a future stub, and not a thread on a blocking one
 */
record Script(List<Exchange> exchanges, boolean deadlines, boolean futures) {
    private static final int SMALL = 200;
    private static final int VARIANTS = 16;
    private static final long SEED = 1;

    /** 200 bytes each way, with deadlines. */
    static Script small(boolean futures) {
        return new Script(sized(SMALL, SMALL), true, futures);
    }

    static Script replies(int size) {
        return new Script(sized(SMALL, size), false, false);
    }

    static Script requests(int size) {
        return new Script(sized(size, SMALL), false, false);
    }

    private static List<Exchange> sized(int requestSize, int replySize) {
        return IntStream.range(0, VARIANTS)
                .mapToObj(offset -> Exchange.of(requestSize, replySize, offset, 0, true))
                .toList();
    }

    /** Most messages are small, and most bytes are in large ones. Handlers wait 1 ms. Only the small calls are timed. */
    static Script mix() {
        var exchanges = new ArrayList<Exchange>();
        addRange(exchanges, 700, 100, 4 << 10, true);
        addRange(exchanges, 250, 4 << 10, 64 << 10, false);
        addRange(exchanges, 50, 64 << 10, 1 << 20, false);
        Collections.shuffle(exchanges, new Random(SEED));
        return new Script(exchanges, false, false);
    }

    /** Sizes are evenly spaced on a logarithmic scale. One in four is that of the request, and the rest of the reply. */
    private static void addRange(List<Exchange> exchanges, int count, int least, int most, boolean timed) {
        for (int i = 0; i < count; i++) {
            int size = (int) Math.round(least * Math.pow((double) most / least, i / (count - 1.0)));
            boolean upload = i % 4 == 3;
            exchanges.add(Exchange.of(upload ? size : SMALL, upload ? SMALL : size, i, 1, timed));
        }
    }

    Exchange next(Caller caller) {
        return exchanges.get((int) ((caller.id() * 31L + caller.calls()) % exchanges.size()));
    }
}
