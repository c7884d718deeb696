package io.slic.tcp.internal.server;

import io.slic.DuplexConnection;
import io.slic.DuplexListener;
import io.slic.internal.support.Quietly;
import java.io.Closeable;
import java.io.IOException;
import java.net.SocketAddress;

/** Where a server's clients come from. One thread accepts, and any may close. */
public interface Port extends Closeable {
    /** Blocks for the next client's channel or transport, and throws once the port is closed. */
    Closeable accept() throws IOException;

    SocketAddress address();

    @Override
    void close();

    /** The application's own listener. */
    record Own(DuplexListener listener) implements Port {
        private static final SocketAddress NO_ADDRESS = new SocketAddress() {
            @Override
            public String toString() {
                return "the application's listener";
            }
        };

        @Override
        public DuplexConnection accept() throws IOException {
            return listener.accept();
        }

        @Override
        public SocketAddress address() {
            return NO_ADDRESS;
        }

        @Override
        public void close() {
            Quietly.close(listener);
        }
    }

    /** A port that clients know by another address, as a WebSocket's. */
    record Named(Port port, SocketAddress address) implements Port {
        @Override
        public Closeable accept() throws IOException {
            return port.accept();
        }

        @Override
        public void close() {
            port.close();
        }
    }
}
