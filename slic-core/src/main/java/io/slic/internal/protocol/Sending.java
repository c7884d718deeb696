package io.slic.internal.protocol;

/** What the outputs of one connection share, so that each holds one reference and not many. */
record Sending(
        int ownQueue,
        Handshake handshake,
        ControlQueue control,
        Scheduler scheduler,
        SpareCredit spareCredit,
        ConnectionCredit connectionCredit,
        HeapShare heap,
        Delivery delivery,
        Counters counters,
        Wakeups wakeups) {}
