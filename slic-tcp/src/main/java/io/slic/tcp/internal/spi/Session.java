package io.slic.tcp.internal.spi;

import io.slic.SlicConnection;
import io.slic.StreamHandler;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/**
 * One connection with the protocol that runs on it. A server gives it every stream that its {@link Opener} did not
 * accept; a client gives it none. Any thread may call any method.
 */
public interface Session extends StreamHandler {
    /** Starts the protocol on a new connection, after the application's hook. */
    interface Opener<S extends Session> {
        /**
         * May block, and must bound that itself. If it throws, the connection is aborted; a {@link
         * java.net.ProtocolException} tells a client that waiting cannot cure the failure.
         */
        S open(SlicConnection connection) throws IOException;

        /** The protocol's names for ALPN, used unless the application has set its own. */
        default List<String> applicationProtocols() {
            return List.of();
        }
    }

    SlicConnection connection();

    /** Whether it takes new calls. Every call asks, so it must take no lock. Once false, it stays false. */
    boolean isOpen();

    /**
     * Takes no new calls, lets those in flight go on for the grace, and closes. It blocks, and may be called again, on
     * several threads at once and after the end.
     *
     * @return whether the calls ended in time
     */
    boolean shutdown(Duration grace) throws IOException;

    /** Begins a {@link #shutdown} and does not block. */
    void retire(Duration grace);

    /** Tells that it is no longer open, on a thread that must not be blocked. */
    void whenClosing(Runnable action);
}
