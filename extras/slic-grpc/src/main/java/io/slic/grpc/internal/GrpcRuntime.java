package io.slic.grpc.internal;

import io.grpc.CallOptions;
import io.grpc.ClientStreamTracer;
import io.grpc.Metadata;
import io.grpc.NameResolverRegistry;
import io.slic.internal.loop.Carriers;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;

/** The module's threads and its log, and what the {@code grpc-api} at hand can do. */
public final class GrpcRuntime {
    static final System.Logger LOG = System.getLogger("io.slic.grpc");

    /** Makes threads that inherit from the one that asks. */
    static final ThreadFactory VIRTUAL = Thread.ofVirtual().factory();

    /** Gives each task a thread. */
    static final Executor THREADS =
            task -> Carriers.SHARED.prepare(VIRTUAL, "slic-grpc", task).start();

    static final boolean HAS_READY_THRESHOLD = has(CallOptions.class, "getOnReadyThreshold");
    static final boolean TRACES_INBOUND_HEADERS = has(ClientStreamTracer.class, "inboundHeaders", Metadata.class);

    /** That method came with the oldest version that is tested. */
    private static final boolean IS_RECENT = has(NameResolverRegistry.class, "getProviderForScheme", String.class);

    private GrpcRuntime() {}

    public static void checkVersion() {
        if (!IS_RECENT) {
            throw new IllegalStateException(
                    "slic-grpc needs grpc-api 1.60.0 or later, and the class path has an older one");
        }
    }

    private static boolean has(Class<?> type, String method, Class<?>... parameters) {
        try {
            var unused = type.getMethod(method, parameters);
            return true;
        } catch (NoSuchMethodException older) {
            return false;
        }
    }
}
