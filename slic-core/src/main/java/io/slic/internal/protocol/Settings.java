package io.slic.internal.protocol;

import io.slic.internal.wire.Parameters;

/** What an engine is told about its own side. A stream may always queue {@code streamQueue} bytes. Times are in nanoseconds. */
public record Settings(
        boolean client,
        boolean halfClose,
        Parameters parameters,
        int maxWindow,
        int streamQueue,
        long handshakeTimeout,
        long closeTimeout,
        long writeStallTimeout) {}
