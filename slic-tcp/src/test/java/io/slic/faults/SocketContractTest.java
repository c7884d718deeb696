package io.slic.faults;

import io.slic.tcp.SlicTcp;
import io.slic.testkit.DuplexConnectionContract;
import io.slic.testkit.DuplexPair;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.io.TempDir;

/** The transport contract over each kind of socket. */
class SocketContractTest {
    @Nested
    class TcpSocket extends DuplexConnectionContract {
        @Override
        protected DuplexPair connect() throws IOException {
            return SocketPair.classicTcp().wrap();
        }
    }

    @Nested
    class TcpChannel extends DuplexConnectionContract {
        @Override
        protected DuplexPair connect() throws IOException {
            return SocketPair.tcp().wrap();
        }
    }

    @Nested
    class Tls12 extends DuplexConnectionContract {
        @Override
        protected DuplexPair connect() throws Exception {
            return SocketPair.tls("TLSv1.2").wrap();
        }
    }

    @Nested
    class Tls13 extends DuplexConnectionContract {
        @Override
        protected DuplexPair connect() throws Exception {
            return SocketPair.tls("TLSv1.3").wrap();
        }
    }

    @Nested
    class UnixSocket extends DuplexConnectionContract {
        @TempDir
        private Path folder;

        @Override
        protected DuplexPair connect() throws IOException {
            var address = UnixDomainSocketAddress.of(folder.resolve("s"));
            try (var listener =
                    ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(address)) {
                return DuplexPair.of(SlicTcp.wrap(SocketChannel.open(address)), SlicTcp.wrap(listener.accept()));
            } finally {
                Files.delete(address.getPath());
            }
        }
    }
}
