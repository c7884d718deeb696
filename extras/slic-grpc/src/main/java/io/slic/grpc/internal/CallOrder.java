package io.slic.grpc.internal;

/** The order in which gRPC lets a call's methods be used. */
final class CallOrder {
    private CallOrder() {}

    static void check(boolean kept, String complaint) {
        if (!kept) {
            throw new IllegalStateException(complaint);
        }
    }
}
