package io.slic.internal.protocol;

/** Running totals of one connection. Bytes are stream data, without framing. */
public final class Counters {
    public int openStreams;
    public long totalStreams;
    public long bytesSent;
    public long bytesReceived;
    public long queuedBytes;
    public long bufferedBytes;
    public long windowBytes;

    int peakOpenStreams;
    long framesSent;
}
