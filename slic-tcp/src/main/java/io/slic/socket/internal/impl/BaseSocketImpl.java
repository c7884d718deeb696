package io.slic.socket.internal.impl;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketImpl;
import java.net.SocketOption;
import java.net.StandardSocketOptions;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The options of both kinds of socket, and a refusal for each operation that only the other kind has. Standing behind
 * the JDK's own {@code Socket} and {@code ServerSocket} keeps their argument checks and state queries.
 */
abstract class BaseSocketImpl extends SocketImpl {
    /** What the buffer options report until they are set: the default initial window. */
    static final int BUFFER_SIZE = 64 * 1024;

    private static final int MAX_LINGER = 65_535;
    private static final Map<SocketOption<?>, Integer> IDS = Map.of(
            StandardSocketOptions.TCP_NODELAY, TCP_NODELAY,
            StandardSocketOptions.SO_KEEPALIVE, SO_KEEPALIVE,
            StandardSocketOptions.SO_REUSEADDR, SO_REUSEADDR,
            StandardSocketOptions.SO_LINGER, SO_LINGER,
            StandardSocketOptions.SO_SNDBUF, SO_SNDBUF,
            StandardSocketOptions.SO_RCVBUF, SO_RCVBUF,
            StandardSocketOptions.IP_TOS, IP_TOS);

    private final Map<Integer, Object> defaults;
    private final Map<Integer, Object> chosen = new ConcurrentHashMap<>();
    private final PlatformOptions platform;
    private final Map<SocketOption<?>, Object> chosenOfPlatform = new ConcurrentHashMap<>();
    private volatile int timeoutMillis;
    private volatile boolean closed;

    BaseSocketImpl(Map<Integer, Object> defaults, PlatformOptions platform) {
        this.platform = platform;
        this.defaults = defaults;
    }

    final int timeoutMillis() {
        return timeoutMillis;
    }

    final int lingerSeconds() {
        return (int) chosen.getOrDefault(SO_LINGER, -1);
    }

    final boolean isClosed() {
        return closed;
    }

    final void checkOpen() throws SocketException {
        if (closed) {
            throw SocketIo.closedException();
        }
    }

    /**
     * Only marks the socket. The JDK calls this inside a monitor, where a wait would pin a virtual thread before JDK 24
     * and could leave no carrier for the connection's writer. The sockets do the rest outside it.
     */
    @Override
    public final void close() {
        closed = true;
    }

    @Override
    public final void create(boolean stream) {}

    @Override
    public final void setOption(int id, Object value) throws SocketException {
        checkOpen();
        switch (id) {
            case SO_TIMEOUT -> timeoutMillis = (int) value;
            case SO_LINGER -> chosen.put(id, value instanceof Integer time ? Math.clamp(time, -1, MAX_LINGER) : -1);
            default -> chosen.put(id, value);
        }
    }

    @Override
    public Object getOption(int id) throws SocketException {
        checkOpen();
        Object value = id == SO_TIMEOUT ? timeoutMillis : chosen.containsKey(id) ? chosen.get(id) : defaults.get(id);
        if (value == null) {
            throw new SocketException("Unknown option " + id);
        }
        return value;
    }

    @Override
    public final <T> void setOption(SocketOption<T> option, T value) throws IOException {
        checkOpen();
        Integer id = idOf(option);
        boolean outOfRange = value instanceof Integer number
                && !option.equals(StandardSocketOptions.SO_LINGER)
                && (number < 0 || (option.equals(StandardSocketOptions.IP_TOS) && number > 255));
        if (outOfRange || value == null || !option.type().isInstance(value)) {
            throw new IllegalArgumentException("Invalid value '" + value + "' for " + option);
        }
        if (id == null) {
            chosenOfPlatform.put(option, value);
        } else {
            setOption(id, value);
        }
    }

    @Override
    public final <T> T getOption(SocketOption<T> option) throws IOException {
        checkOpen();
        Integer id = idOf(option);
        Object value = id != null
                ? getOption(id)
                : chosenOfPlatform.getOrDefault(option, platform.defaults().get(option));
        return option.type().cast(Objects.requireNonNull(value));
    }

    @Override
    public final Set<SocketOption<?>> supportedOptions() {
        return Stream.concat(
                        IDS.keySet().stream().filter(option -> defaults.containsKey(IDS.get(option))),
                        platform.defaults().keySet().stream())
                .collect(Collectors.toUnmodifiableSet());
    }

    @Override
    public final void connect(String host, int port) throws IOException {
        connect(InetSocketAddress.createUnresolved(host, port), 0);
    }

    @Override
    public final void connect(InetAddress address, int port) throws IOException {
        connect(new InetSocketAddress(address, port), 0);
    }

    @Override
    public void connect(SocketAddress address, int timeout) throws IOException {
        throw unsupported("connect");
    }

    @Override
    public void listen(int backlog) throws IOException {
        throw unsupported("listen");
    }

    @Override
    public void accept(SocketImpl accepted) throws IOException {
        throw unsupported("accept");
    }

    @Override
    public InputStream getInputStream() throws IOException {
        throw unsupported("read");
    }

    @Override
    public OutputStream getOutputStream() throws IOException {
        throw unsupported("write");
    }

    @Override
    public int available() throws IOException {
        throw unsupported("read");
    }

    @Override
    public final void sendUrgentData(int data) throws IOException {
        throw unsupported("send urgent data");
    }

    /** An option of the platform has no ID. */
    private @Nullable Integer idOf(SocketOption<?> option) {
        Integer id = IDS.get(option);
        if (id != null && defaults.containsKey(id)) {
            return id;
        }
        if (!platform.defaults().containsKey(option)) {
            throw new UnsupportedOperationException("'" + option + "' not supported");
        }
        return null;
    }

    private static SocketException unsupported(String operation) {
        return new SocketException("this socket cannot " + operation);
    }
}
