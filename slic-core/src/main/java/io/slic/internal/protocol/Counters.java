package io.slic.internal.protocol;

/** Running totals of one connection. Bytes are stream data, without framing. */
public final class Counters {
    public int openStreams;

    /** The streams whose handlers have returned and left work behind, such as a gRPC call that waits. */
    public int retainedStreams;

    public long totalStreams;
    public long bytesSent;
    public long bytesReceived;
    public long queuedBytes;

    /** The queued bytes that wait for credit. */
    long unpaidBytes;

    public long bufferedBytes;
    public long windowBytes;

    /** The memory behind the queued and the buffered bytes, used or not. */
    long chunkBytes;

    /** The credit that the peer may still spend, but for the initial windows of a peer without connection credit. */
    long promisedBytes;

    int peakOpenStreams;
    long framesSent;

    long sendableBytes() {
        return queuedBytes - unpaidBytes;
    }
}
