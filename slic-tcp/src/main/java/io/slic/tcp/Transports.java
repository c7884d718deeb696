package io.slic.tcp;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.slic.DuplexConnection;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/** Brings a socket to the point where Slic can start: connected, and through its TLS handshake. */
final class Transports {
    static final Logger LOG = System.getLogger("io.slic");

    private interface Step {
        void run() throws IOException;
    }

    private interface Layering {
        SSLSocket over(Socket plain) throws IOException;
    }

    private Transports() {}

    static DuplexConnection dial(SocketAddress address, @Nullable SlicTls tls, Duration timeout) throws IOException {
        checkTlsPossible(address, tls);
        SocketChannel channel = connect(address, timeout);
        try {
            return tls != null && address instanceof InetSocketAddress inet
                    ? secure(channel, plain -> tls.layerClient(plain, inet.getHostString()), timeout)
                    : new ChannelTransport(channel);
        } catch (IOException | RuntimeException failure) {
            closeQuietly(channel);
            throw failure;
        }
    }

    static DuplexConnection answer(SocketChannel accepted, @Nullable SlicTls tls, Duration timeout) throws IOException {
        return tls == null ? new ChannelTransport(accepted) : secure(accepted, tls::layerServer, timeout);
    }

    static void checkTlsPossible(SocketAddress address, @Nullable SlicTls tls) {
        if (tls != null && !(address instanceof InetSocketAddress)) {
            throw new IllegalArgumentException("TLS needs a TCP address, not " + address);
        }
    }

    static void closeQuietly(Closeable resource) {
        try {
            resource.close();
        } catch (IOException failure) {
            LOG.log(Level.DEBUG, () -> "closing " + resource + " failed", failure);
        }
    }

    /** An unresolved address is looked up now, and each of the host's addresses is tried. */
    private static SocketChannel connect(SocketAddress address, Duration timeout) throws IOException {
        if (!(address instanceof InetSocketAddress inet && inet.isUnresolved())) {
            return connectTo(address, timeout);
        }
        InetAddress[] hosts = InetAddress.getAllByName(inet.getHostString());
        for (int i = 0; ; i++) {
            try {
                return connectTo(new InetSocketAddress(hosts[i], inet.getPort()), timeout);
            } catch (IOException failure) {
                if (i == hosts.length - 1 || Thread.currentThread().isInterrupted()) {
                    throw failure;
                }
            }
        }
    }

    private static SocketChannel connectTo(SocketAddress address, Duration timeout) throws IOException {
        SocketChannel channel = address instanceof InetSocketAddress
                ? SocketChannel.open()
                : SocketChannel.open(StandardProtocolFamily.UNIX);
        try {
            within(timeout, channel, "connecting to " + address, () -> channel.connect(address));
            return channel;
        } catch (IOException | RuntimeException failure) {
            closeQuietly(channel);
            throw failure;
        }
    }

    private static DuplexConnection secure(SocketChannel channel, Layering layering, Duration timeout)
            throws IOException {
        var plain = new BatchingSocket(channel);
        try {
            SSLSocket socket = layering.over(plain);
            within(timeout, channel, "the TLS handshake", socket::startHandshake);
            return new SocketTransport(socket, plain);
        } catch (IOException | RuntimeException failure) {
            closeQuietly(plain);
            throw failure;
        }
    }

    /** Bounds the whole step by closing the channel. A read timeout would start again with each byte of a trickle. */
    private static void within(Duration timeout, SocketChannel channel, String what, Step step) throws IOException {
        var finished = new CountDownLatch(1);
        var settled = new AtomicBoolean();
        Deadline deadline = Deadline.after(timeout);
        Thread.ofVirtual().name("slic-connect-timer").start(() -> {
            try {
                if (!finished.await(deadline.left().toNanos(), NANOSECONDS) && settled.compareAndSet(false, true)) {
                    closeQuietly(channel);
                }
            } catch (InterruptedException unexpected) {
                Thread.currentThread().interrupt();
            }
        });
        IOException failure = null;
        try {
            step.run();
        } catch (IOException thrown) {
            failure = thrown;
        } finally {
            finished.countDown();
        }
        if (!settled.compareAndSet(false, true)) {
            throw new SocketTimeoutException(what + " took longer than " + timeout.toMillis() + " ms");
        }
        if (failure != null) {
            throw Thread.currentThread().isInterrupted()
                    ? new InterruptedIOException(what + " was interrupted")
                    : failure;
        }
    }
}
