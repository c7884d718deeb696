package io.slic.agent.program;

import com.sun.management.UnixOperatingSystemMXBean;
import io.slic.socket.SlicSocketFactory;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.reflect.InaccessibleObjectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketImpl;
import java.net.SocketOption;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.security.Security;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.LogManager;
import javax.net.ssl.SSLContext;

/** What programs do with a connection, beyond fetching a page. */
public final class Habits {
    private Habits() {}

    /** Chosen by a property that counts only until logging starts. */
    public static final class OwnLogManager extends LogManager {}

    static Object optionsSetFirst(String host, int port) throws IOException {
        try (var socket = new Socket()) {
            socket.setSoTimeout(1234);
            socket.setTcpNoDelay(true);
            socket.setSoLinger(true, 7);
            socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            int localPort = socket.getLocalPort();
            var address = new InetSocketAddress(host, port);
            socket.connect(address);
            return List.of(
                    socket.getSoTimeout(),
                    socket.getTcpNoDelay(),
                    socket.getSoLinger(),
                    socket.getLocalPort() == localPort,
                    socket.getInetAddress().getHostName(),
                    socket.getRemoteSocketAddress().equals(address));
        }
    }

    /** The connect comes before the subclass has its fields. */
    static Object subclass(String host, int port) throws IOException {
        return Roads.fetch(new Socket(host, port) {
            private final AtomicInteger questions = new AtomicInteger();

            @Override
            public Set<SocketOption<?>> supportedOptions() {
                questions.incrementAndGet();
                return super.supportedOptions();
            }
        });
    }

    static Object channelAddresses(String host, int port) throws Exception {
        var address = new InetSocketAddress(host, port);
        try (var channel = SocketChannel.open(address);
                var asynchronous = AsynchronousSocketChannel.open()) {
            asynchronous.connect(address).get();
            return address.equals(channel.getRemoteAddress()) && address.equals(asynchronous.getRemoteAddress());
        }
    }

    static Object isLoopback(String host, int port) throws IOException {
        return InetAddress.getByName(host).isLoopbackAddress();
    }

    static Object interruptedPlatformThread(String host, int port) throws IOException {
        InetAddress address = InetAddress.getByName(host);
        Thread.currentThread().interrupt();
        return Roads.fetch(new Socket(address, port)) + " " + Thread.interrupted();
    }

    static Object interruptedVirtualThread(String host, int port) throws Exception {
        try (var socket = new Socket(host, port)) {
            var read = new FutureTask<>(() -> {
                Thread.currentThread().interrupt();
                try {
                    return "read " + socket.getInputStream().read();
                } catch (IOException failure) {
                    return failure + " " + socket.isClosed();
                }
            });
            Thread.startVirtualThread(read);
            return read.get();
        }
    }

    static Object serverSocket(String host, int port) throws IOException {
        try (var listener = new ServerSocket(0, 1, InetAddress.getByName(host));
                var client = new Socket(host, listener.getLocalPort());
                var accepted = listener.accept()) {
            client.getOutputStream().write(42);
            return accepted.getInputStream().read();
        }
    }

    static Object socketTimeout(String host, int port) throws IOException {
        new Socket().connect(new InetSocketAddress(host, port), 200);
        return "connected";
    }

    static Object channelTimeout(String host, int port) throws IOException {
        SocketChannel.open().socket().connect(new InetSocketAddress(host, port), 200);
        return "connected";
    }

    static Object channelInterrupt(String host, int port) throws Exception {
        var channel = SocketChannel.open();
        var connect = new FutureTask<>(() -> channel.connect(new InetSocketAddress(host, port)));
        Thread thread = Thread.ofPlatform().start(connect);
        while (!channel.isConnectionPending()) {
            Thread.onSpinWait();
        }
        thread.interrupt();
        return connect.get();
    }

    static Object pendingConnect(String host, int port) throws IOException {
        try (var channel = SocketChannel.open();
                var selector = Selector.open()) {
            channel.configureBlocking(false).register(selector, SelectionKey.OP_CONNECT);
            return List.of(
                    channel.connect(new InetSocketAddress(host, port)), selector.select(200), channel.finishConnect());
        }
    }

    /** Each step has one select, and takes an empty one for its timeout. The result counts those. */
    static Object emptySelects(String host, int port) throws IOException {
        int empty = 0;
        for (int round = 0; round < 20; round++) {
            try (var channel = SocketChannel.open();
                    var selector = Selector.open()) {
                channel.configureBlocking(false);
                if (round % 2 == 0) {
                    channel.register(selector, SelectionKey.OP_CONNECT);
                }
                channel.connect(new InetSocketAddress(host, port));
                SelectionKey key = channel.register(selector, SelectionKey.OP_CONNECT);
                if (selector.select(20_000) == 0 || !channel.finishConnect()) {
                    empty++;
                    continue;
                }
                key.interestOps(SelectionKey.OP_READ);
                channel.write(ByteBuffer.wrap(Roads.REQUEST));
                empty += selector.select(ready -> {}, 20_000) == 0 ? 1 : 0;
            }
        }
        return empty;
    }

    /** The target is sending all the while, so that the reset may be reported to the relay's write. */
    static Object channelReset(String host, int port) throws IOException {
        try (var channel = SocketChannel.open(new InetSocketAddress(host, port))) {
            channel.write(ByteBuffer.allocate(10));
            channel.read(ByteBuffer.allocate(1));
            channel.setOption(StandardSocketOptions.SO_LINGER, 0);
        }
        return "reset";
    }

    static Object channelHalfCloseThenClose(String host, int port) throws IOException {
        try (var channel = SocketChannel.open(new InetSocketAddress(host, port))) {
            channel.write(ByteBuffer.allocate(10));
            channel.shutdownOutput();
            return channel.read(ByteBuffer.allocate(1));
        }
    }

    static Object writeUntilBlocked(String host, int port) throws IOException {
        var channel = SocketChannel.open(new InetSocketAddress(host, port));
        channel.configureBlocking(false);
        try (var selector = Selector.open()) {
            channel.register(selector, SelectionKey.OP_WRITE);
            while (selector.select(key -> {}, 500) > 0) {
                channel.write(ByteBuffer.allocate(65_536));
            }
        }
        return "blocked";
    }

    static Object openFiles(String host, int port) {
        return ((UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean()).getOpenFileDescriptorCount();
    }

    static Object closeWhileConnecting(String host, int port) throws Exception {
        var channel = AsynchronousSocketChannel.open();
        var connect = channel.connect(new InetSocketAddress(host, port));
        while (channel.getRemoteAddress() == null) {
            Thread.onSpinWait();
        }
        channel.close();
        return connect.get();
    }

    /** Gives how many more threads there are with a hundred more channels open. */
    static Object threadsOfChannels(String host, int port) throws IOException {
        List<SocketChannel> open = new ArrayList<>(List.of(SocketChannel.open(new InetSocketAddress(host, port))));
        int before = Thread.getAllStackTraces().size();
        for (int i = 0; i < 100; i++) {
            open.add(SocketChannel.open(new InetSocketAddress(host, port)));
        }
        int more = Thread.getAllStackTraces().size() - before;
        for (SocketChannel channel : open) {
            channel.close();
        }
        return more;
    }

    static Object ownSlic(String gateway, int port) throws IOException {
        return Roads.fetch(new SlicSocketFactory(gateway + ",plaintext").createSocket("only.test", port));
    }

    static Object reachIntoTheJdk(String host, int port) throws NoSuchFieldException {
        try {
            Socket.class.getDeclaredField("impl").setAccessible(true);
            return "open";
        } catch (InaccessibleObjectException asWithoutTheAgent) {
            return "closed";
        }
    }

    /** Needs {@code --add-opens} for {@code java.net}, as every factory does that wraps the JDK's sockets. */
    @SuppressWarnings("deprecation")
    static Object ownImplFactory(String host, int port) throws Exception {
        var platform = SocketImpl.class.getDeclaredMethod("createPlatformSocketImpl", boolean.class);
        platform.setAccessible(true);
        var made = new AtomicInteger();
        Socket.setSocketImplFactory(() -> {
            made.incrementAndGet();
            try {
                return (SocketImpl) platform.invoke(null, false);
            } catch (ReflectiveOperationException failure) {
                throw new LinkageError("no platform SocketImpl", failure);
            }
        });
        return Roads.socket(host, port) + " " + made;
    }

    static Object trustAndIpv4InMain(String host, int port) throws IOException {
        System.setProperty("javax.net.ssl.trustStore", "trust.jks");
        System.setProperty("java.net.preferIPv4Stack", "true");
        try (var wildcard = SocketChannel.open().bind(null)) {
            return Roads.socket(host, port) + " " + ((InetSocketAddress) wildcard.getLocalAddress()).getHostString();
        }
    }

    static Object configureInMain(String host, int port) throws Exception {
        System.setProperty("jdk.tls.client.protocols", "TLSv1.3");
        Security.setProperty("jdk.tls.disabledAlgorithms", "TLS_AES_128_GCM_SHA256");
        String page = Roads.socket(host, port);
        System.setProperty("java.util.logging.manager", OwnLogManager.class.getName());
        var tls = SSLContext.getDefault().getDefaultSSLParameters();
        return List.of(
                page,
                LogManager.getLogManager().getClass().getSimpleName(),
                List.of(tls.getProtocols()),
                List.of(tls.getCipherSuites()).contains("TLS_AES_128_GCM_SHA256"));
    }
}
