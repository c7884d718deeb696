package io.slic.internal.protocol;

/** What the inputs of one connection share, so that each holds one reference and not many. */
record Receiving(
        Windows windows,
        Handshake handshake,
        ControlQueue control,
        Receipts receipts,
        Delivery delivery,
        Counters counters,
        Wakeups wakeups) {}
