package io.slic.socket.internal.impl;

import io.slic.SlicStream;
import java.net.InetSocketAddress;
import java.util.concurrent.CountDownLatch;

/** A stream whose preamble is done, with the addresses that its socket reports. */
final class ConnectedStream {
    final SlicStream stream;
    final InetSocketAddress local;
    final InetSocketAddress remote;

    private final CountDownLatch released = new CountDownLatch(1);

    ConnectedStream(SlicStream stream, InetSocketAddress local, InetSocketAddress remote) {
        this.stream = stream;
        this.local = local;
        this.remote = remote;
    }

    void close() {
        stream.close();
        released.countDown();
    }

    void reset() {
        stream.abort();
        released.countDown();
    }

    void awaitRelease() throws InterruptedException {
        released.await();
    }
}
