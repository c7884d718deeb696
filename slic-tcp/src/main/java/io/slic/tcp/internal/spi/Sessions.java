package io.slic.tcp.internal.spi;

import static java.util.Objects.requireNonNull;

import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Runs a protocol of our own on the client and the server, with the settings of their public builders. The builders
 * register here when they are loaded, which keeps this entrance out of their API.
 */
public final class Sessions {
    /** What {@link SlicClient.Builder} registers. */
    public interface Clients {
        <S extends Session> SessionSource<S> connect(SlicClient.Builder settings, Session.Opener<S> opener);
    }

    /** What {@link SlicServer.Builder} registers. */
    public interface Servers {
        SlicServer serve(SlicServer.Builder settings, Session.Opener<?> opener) throws IOException;
    }

    private static volatile @Nullable Clients clients;
    private static volatile @Nullable Servers servers;

    private Sessions() {}

    /** As {@link SlicClient.Builder#build}. */
    public static <S extends Session> SessionSource<S> connect(SlicClient.Builder settings, Session.Opener<S> opener) {
        return requireNonNull(clients).connect(settings, opener);
    }

    /** As {@link SlicServer.Builder#start}. */
    public static SlicServer serve(SlicServer.Builder settings, Session.Opener<?> opener) throws IOException {
        return requireNonNull(servers).serve(settings, opener);
    }

    public static void registerClients(Clients maker) {
        clients = maker;
    }

    public static void registerServers(Servers maker) {
        servers = maker;
    }
}
