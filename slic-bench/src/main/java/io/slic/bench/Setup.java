package io.slic.bench;

/**
 * What a workload asks of a contender.
 *
 * @param tls whether to use TLS 1.3
 * @param streamLimit how many streams must be open at once, or 0 if the default limit is enough
 * @param shaped whether the connection crosses a {@link ShapedLink}, so that socket buffers must be small
 */
record Setup(boolean tls, int streamLimit, boolean shaped) {
    static final Setup PLAIN = new Setup(false, 0, false);
    static final Setup TLS = new Setup(true, 0, false);
    static final Setup SHAPED = new Setup(false, 0, true);

    static Setup withStreamLimit(int limit) {
        return new Setup(false, limit, false);
    }
}
