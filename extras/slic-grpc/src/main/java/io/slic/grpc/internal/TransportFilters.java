package io.slic.grpc.internal;

import static java.util.Objects.requireNonNull;

import io.grpc.Attributes;
import io.slic.SlicConnection;
import io.slic.tcp.ConnectionHook;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** The attributes of each connection, as the application's filters have made them. Any thread may use it. */
public final class TransportFilters implements ConnectionHook {
    /** What the filters of a client and of a server have in common. */
    public record Filter(UnaryOperator<Attributes> onReady, Consumer<Attributes> onTerminated) {}

    private final List<Filter> filters;

    /** A call may ask after its connection has ended. */
    private final Map<SlicConnection, Attributes> known = Collections.synchronizedMap(new WeakHashMap<>());

    public TransportFilters(List<Filter> filters) {
        this.filters = List.copyOf(filters);
    }

    @Override
    public void onConnection(SlicConnection connection) {
        if (filters.isEmpty()) {
            return;
        }
        Attributes attributes = Peers.attributes(connection);
        for (Filter filter : filters) {
            attributes = requireNonNull(filter.onReady().apply(attributes), "a transport filter returned null");
        }
        Attributes ready = attributes;
        known.put(connection, ready);
        var unused = connection
                .whenEnded()
                .thenRun(() -> filters.forEach(filter -> filter.onTerminated().accept(ready)));
    }

    public Attributes attributes(SlicConnection connection) {
        Attributes filtered = filters.isEmpty() ? null : known.get(connection);
        return filtered != null ? filtered : Peers.attributes(connection);
    }
}
