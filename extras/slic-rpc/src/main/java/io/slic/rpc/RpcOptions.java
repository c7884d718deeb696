package io.slic.rpc;

import io.slic.rpc.internal.session.Protocol;
import io.slic.rpc.internal.session.RpcSession;
import io.slic.rpc.internal.wire.Settings;
import java.time.Duration;
import java.util.function.Consumer;

/** One side's settings of the icerpc protocol. They are immutable, so any thread may use them, and nothing blocks. */
public final class RpcOptions {
    private static final RpcOptions DEFAULTS = new RpcOptions(Settings.DEFAULT_MAX_HEADER_SIZE, Duration.ofMinutes(5));

    private final int maxHeaderSize;
    private final Duration inactivityTimeout;

    private RpcOptions(int maxHeaderSize, Duration inactivityTimeout) {
        this.maxHeaderSize = maxHeaderSize;
        this.inactivityTimeout = inactivityTimeout;
    }

    /** {@return the defaults, which are also IceRPC's} */
    public static RpcOptions defaults() {
        return DEFAULTS;
    }

    /** {@return the largest header that this side accepts} */
    public int maxHeaderSize() {
        return maxHeaderSize;
    }

    /**
     * Bounds the peer's headers: the path and the operation, or the error message, and the fields.
     *
     * @param bytes from 63 to 1,048,575; the default is 16,383
     * @return a changed copy
     * @throws IllegalArgumentException if it is out of range
     */
    public RpcOptions withMaxHeaderSize(int bytes) {
        if (bytes < Settings.LEAST_MAX_HEADER_SIZE || bytes > Settings.GREATEST_MAX_HEADER_SIZE) {
            throw new IllegalArgumentException("maxHeaderSize must be from 63 to 1,048,575, not " + bytes);
        }
        return new RpcOptions(bytes, inactivityTimeout);
    }

    /** {@return how long this side keeps a connection that carries no call, or zero for ever} */
    public Duration inactivityTimeout() {
        return inactivityTimeout;
    }

    /**
     * Sets how long a connection may carry no call before this side shuts it down. That may come an eighth late.
     *
     * @param timeout zero for never; the default is five minutes
     * @return a changed copy
     * @throws IllegalArgumentException if it is negative
     */
    public RpcOptions withInactivityTimeout(Duration timeout) {
        if (timeout.isNegative()) {
            throw new IllegalArgumentException("inactivityTimeout must not be negative: " + timeout);
        }
        return new RpcOptions(maxHeaderSize, timeout);
    }

    Protocol protocol(Handler handler, boolean servesItself, Consumer<RpcSession> onOpen) {
        return new Protocol(maxHeaderSize, inactivityTimeout, new Dispatch(handler), servesItself, onOpen);
    }
}
