package io.slic.bench;

/**
 * What a workload asks of a contender.
 *
 * @param tls whether to use TLS 1.3
 * @param streamLimit how many streams must be open at once, or 0 if the default limit is enough
 * @param shaped whether bulk data crosses a {@link ShapedLink}, so that socket buffers must be small
 * @param direct whether bulk data is in direct buffers, as Netty's always is
 */
record Setup(boolean tls, int streamLimit, boolean shaped, boolean direct) {
    static final Setup PLAIN = new Setup(false, 0, false, false);
    static final Setup TLS = new Setup(true, 0, false, false);
    static final Setup SHAPED = new Setup(false, 0, true, false);
    static final Setup DIRECT = new Setup(false, 0, false, true);

    static Setup withStreamLimit(int limit) {
        return new Setup(false, limit, false, false);
    }
}
