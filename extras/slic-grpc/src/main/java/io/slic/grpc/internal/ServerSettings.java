package io.slic.grpc.internal;

import io.grpc.Attributes;
import io.grpc.CompressorRegistry;
import io.grpc.Context;
import io.grpc.DecompressorRegistry;
import io.grpc.ServerCallExecutorSupplier;
import io.grpc.ServerStreamTracer;
import io.slic.SlicConnection;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What the calls of one handler or server share.
 *
 * @param managed whether a builder made it, so that it behaves as grpc-java does in every detail
 * @param executor null for threads of ours
 * @param context gives the context from which each call's is made
 */
public record ServerSettings(
        boolean managed,
        int maxMessageSize,
        @Nullable Executor executor,
        @Nullable ServerCallExecutorSupplier executors,
        List<ServerStreamTracer.Factory> tracers,
        CompressorRegistry compressors,
        DecompressorRegistry decompressors,
        Function<SlicConnection, Attributes> attributes,
        Supplier<Context> context) {

    public static ServerSettings ofHandler(int maxMessageSize) {
        return new ServerSettings(
                false,
                maxMessageSize,
                null,
                null,
                List.of(),
                CompressorRegistry.getDefaultInstance(),
                DecompressorRegistry.getDefaultInstance(),
                Peers::attributes,
                Context::current);
    }

    ServerSettings with(Context root) {
        return new ServerSettings(
                managed,
                maxMessageSize,
                executor,
                executors,
                tracers,
                compressors,
                decompressors,
                attributes,
                () -> root);
    }
}
