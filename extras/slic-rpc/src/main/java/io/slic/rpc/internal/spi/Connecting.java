package io.slic.rpc.internal.spi;

import static java.util.Objects.requireNonNull;

import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcConnection;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Waits for a client's connection as a call does, for a caller that must see it before making its request. */
public final class Connecting {
    /** The way into the public package's hidden parts. */
    public interface Source {
        RpcConnection await(RpcClient client, @Nullable Duration timeout, CompletionStage<?> cancellation)
                throws IOException;
    }

    private static volatile @Nullable Source source;

    private Connecting() {}

    public static void install(Source only) {
        source = only;
    }

    /** Blocks as a call with this timeout, or with none, would. Completing the stage ends the wait. */
    public static RpcConnection await(RpcClient client, @Nullable Duration timeout, CompletionStage<?> cancellation)
            throws IOException {
        return requireNonNull(source).await(client, timeout, cancellation);
    }
}
