package io.slic.internal.protocol;

import io.slic.internal.wire.Parameters;

/**
 * What an engine is told about its own side. Times are in nanoseconds.
 *
 * @param parameters what it states, with the most connection credit that it would give at first
 * @param largestMessage the most that a stream may come to hold before any of it is read
 * @param streamQueue what a stream may queue to send while memory is plentiful
 * @param shedsLoad whether the peer's streams are turned away when the heap is short, as a server's clients' are
 */
public record Settings(
        boolean client,
        boolean halfClose,
        Parameters parameters,
        int maxWindow,
        int largestMessage,
        int streamQueue,
        boolean shedsLoad,
        long handshakeTimeout,
        long closeTimeout,
        long writeStallTimeout) {}
