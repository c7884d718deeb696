package io.slic.tcp.internal.spi;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.StreamHandler;
import io.slic.internal.spi.Connections;
import java.io.IOException;
import java.time.Duration;

/** Slic with no protocol above it, where GoAway and draining are the connection's own. */
public record PlainSession(SlicConnection connection, StreamHandler handler) implements Session {
    /** For a side that serves no streams through its session. */
    public static PlainSession of(SlicConnection connection) {
        return new PlainSession(connection, SlicStream::abort);
    }

    @Override
    public void handle(SlicStream stream) throws Exception {
        handler.handle(stream);
    }

    @Override
    public boolean isOpen() {
        return connection.isOpen();
    }

    @Override
    public boolean shutdown(Duration grace) throws IOException {
        return connection.shutdown(grace);
    }

    @Override
    public void retire(Duration grace) {
        Connections.control(connection).beginShutdown(grace);
    }

    @Override
    public void whenClosing(Runnable action) {
        Connections.control(connection).whenClosing(action);
    }
}
