package io.slic.agent.internal.carry;

import io.slic.internal.support.Deadline;
import java.io.Closeable;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.nio.channels.ServerSocketChannel;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A loopback port that admits one known socket and closes. While that socket is connected no other can have its address
 * and port, so nobody else on the machine can get in.
 */
final class Entrance implements Closeable {
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    private final ServerSocket listener;

    /** Takes the address that the socket is bound to, if any, since one bound to IPv6 cannot reach IPv4. */
    Entrance(@Nullable InetSocketAddress bound) throws IOException {
        boolean ipv6 = bound != null && bound.getAddress() instanceof Inet6Address ip && !ip.isAnyLocalAddress();
        listener = ServerSocketChannel.open(ipv6 ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET)
                .socket();
        try {
            listener.bind(new InetSocketAddress(InetAddress.getAllByName(ipv6 ? "::1" : "127.0.0.1")[0], 0));
        } catch (IOException failure) {
            listener.close();
            throw failure;
        }
    }

    InetSocketAddress address() {
        return new InetSocketAddress(listener.getInetAddress(), listener.getLocalPort());
    }

    Socket admit(InetSocketAddress expected) throws IOException {
        try (listener) {
            var deadline = Deadline.after(PATIENCE);
            while (!deadline.hasPassed()) {
                listener.setSoTimeout((int) deadline.left().toMillis() + 1);
                Socket visitor = listener.accept();
                // Windows shows the wildcard as a socket's address until its connect has finished.
                InetAddress from =
                        expected.getAddress().isAnyLocalAddress() ? listener.getInetAddress() : expected.getAddress();
                if (from.equals(visitor.getInetAddress()) && expected.getPort() == visitor.getPort()) {
                    return visitor;
                }
                visitor.close();
            }
            throw new SocketTimeoutException("only strangers came to " + address());
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
