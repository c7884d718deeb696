package io.slic.grpc.internal;

import io.grpc.Status;

/** A call between its start and its end, as its channel sees it. Any thread may call, and nothing blocks. */
interface ActiveCall {
    void abort(Status status);

    /** What it has been waiting for may be there. */
    void onChannelChanged();
}
