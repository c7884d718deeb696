package io.slic.grpc.internal;

import io.slic.SlicOptions;
import io.slic.rpc.RpcOptions;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The settings that both builders turn into Slic's and icerpc's. One thread at a time may use it. */
public final class TransportSettings {
    /** grpc-java takes a time of so many days or more for no limit. */
    private static final long DAYS_OF_FOR_EVER = 1000;

    private static final Duration LONGEST_IDLE_TIMEOUT = Duration.ofMillis(Integer.MAX_VALUE);

    public SlicOptions options = SlicOptions.defaults();
    public Duration resumeWithin = Duration.ZERO;
    public @Nullable Duration handshakeTimeout;
    public @Nullable Duration keepAliveTime;
    public Duration keepAliveTimeout = Duration.ofSeconds(20);
    private RpcOptions rpc = RpcOptions.defaults();

    /** Returns zero for no limit. */
    public static Duration limit(String name, long amount, TimeUnit unit) {
        if (amount <= 0) {
            throw new IllegalArgumentException(name + " must be positive, not " + amount);
        }
        return unit.toDays(amount) >= DAYS_OF_FOR_EVER ? Duration.ZERO : Duration.ofNanos(unit.toNanos(amount));
    }

    public static <T extends Number> T notNegative(String name, T amount) {
        if (amount.longValue() < 0) {
            throw new IllegalArgumentException(name + " must not be negative: " + amount);
        }
        return amount;
    }

    public static UnsupportedOperationException unsupported(String setting) {
        return new UnsupportedOperationException("Slic does not support " + setting);
    }

    public void setMaxHeaderSize(int bytes) {
        rpc = rpc.withMaxHeaderSize(bytes);
    }

    public RpcOptions rpcOptions(Duration idleTimeout) {
        return rpc.withInactivityTimeout(idleTimeout);
    }

    /** gRPC finds a dead peer after the two keep-alive times together, which is what Slic's idle timeout means. */
    public SlicOptions slicOptions() {
        SlicOptions.Builder builder = options.toBuilder();
        if (keepAliveTime != null) {
            Duration sum = keepAliveTime.plus(keepAliveTimeout);
            boolean never =
                    keepAliveTime.isZero() || keepAliveTimeout.isZero() || sum.compareTo(LONGEST_IDLE_TIMEOUT) > 0;
            builder.idleTimeout(never ? Duration.ZERO : Duration.ofMillis(Math.max(1, sum.toMillis())));
        }
        if (handshakeTimeout != null) {
            builder.handshakeTimeout(handshakeTimeout.isZero() ? Duration.ofDays(DAYS_OF_FOR_EVER) : handshakeTimeout);
        }
        return builder.build();
    }
}
