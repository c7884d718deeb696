package io.slic.rpc.internal.session;

import io.slic.SlicConnection;
import io.slic.tcp.internal.spi.Session;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/**
 * Starts icerpc on connections, with one side's settings.
 *
 * @param servesItself false where a server hands each stream to the session
 * @param onOpen hears of each new session
 */
public record Protocol(
        int maxHeaderSize,
        Duration inactivityTimeout,
        Consumer<Incoming> dispatcher,
        boolean servesItself,
        Consumer<RpcSession> onOpen)
        implements Session.Opener<RpcSession> {
    @Override
    public RpcSession open(SlicConnection connection) throws IOException {
        RpcSession session = RpcSession.open(connection, this);
        onOpen.accept(session);
        if (servesItself) {
            session.serveInBackground();
        }
        return session;
    }

    @Override
    public List<String> applicationProtocols() {
        return List.of("icerpc");
    }
}
