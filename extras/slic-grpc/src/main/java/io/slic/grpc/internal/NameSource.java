package io.slic.grpc.internal;

import io.grpc.Status;
import java.net.SocketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds a channel's servers. Any thread may call, and nothing blocks. */
public interface NameSource {
    /** Hears on any thread, one event at a time. */
    interface Listener {
        /** The config is null if the source has none. */
        void onAddresses(List<SocketAddress> addresses, @Nullable ServiceConfig config);

        void onError(Status status);
    }

    String authority();

    /** Whether a service config may come from it, which calls must then wait for. */
    boolean mayHaveConfig();

    /** Starts it, or has it look again. */
    void resolve(Listener listener);

    void shutdown();
}
