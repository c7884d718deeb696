package io.slic.tcp.internal.link;

import io.slic.internal.spi.Link;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SocketChannel;
import java.util.Optional;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** A connected TCP or Unix socket that never blocks, and that an interrupt therefore cannot close. */
public final class ChannelLink implements Link {
    /**
     * Two of the largest segments that Linux makes. Under congestion control that paces, such as BBR, a longer burst sets
     * off a timer, which costs more than another system call does.
     */
    private static final int LARGEST_WRITE = 127 * 1024;

    private final SocketChannel socket;
    private final @Nullable SocketAddress local;
    private final @Nullable SocketAddress remote;

    public ChannelLink(SocketChannel socket) throws IOException {
        this.socket = socket;
        this.local = socket.getLocalAddress();
        this.remote = socket.getRemoteAddress();
        socket.configureBlocking(false);
        sendAtOnce(socket);
    }

    /** The driver gathers frames itself, so Nagle's algorithm would only delay them. */
    static void sendAtOnce(SocketChannel socket) throws IOException {
        if (socket.supportedOptions().contains(StandardSocketOptions.TCP_NODELAY)) {
            socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
        }
    }

    @Override
    public Optional<SelectableChannel> channel() {
        return Optional.of(socket);
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        return target.isDirect() ? socket.read(target) : readStaged(target);
    }

    @Override
    public boolean write(ByteBuffer source) throws IOException {
        if (source.isDirect()) {
            return write(new ByteBuffer[] {source});
        }
        writeStaged(source);
        return !source.hasRemaining();
    }

    @Override
    public boolean canGather() {
        return true;
    }

    @Override
    public boolean write(ByteBuffer[] sources) throws IOException {
        for (ByteBuffer source : sources) {
            if (!source.isDirect()) {
                return Link.super.write(sources);
            }
        }
        for (int first = 0; first < sources.length; ) {
            if (!sources[first].hasRemaining()) {
                first++;
            } else if (!writeBurst(sources, first)) {
                return false;
            }
        }
        return true;
    }

    /** Makes one system call, and returns whether the socket took all that it was offered. */
    private boolean writeBurst(ByteBuffer[] sources, int first) throws IOException {
        int last = first;
        int room = LARGEST_WRITE;
        while (last + 1 < sources.length && sources[last].remaining() < room) {
            room -= sources[last++].remaining();
        }
        ByteBuffer tail = sources[last];
        int end = tail.limit();
        int offered = LARGEST_WRITE - room + Math.min(tail.remaining(), room);
        tail.limit(tail.position() + Math.min(tail.remaining(), room));
        try {
            return offered == (last == first ? socket.write(tail) : socket.write(sources, first, last - first + 1));
        } finally {
            tail.limit(end);
        }
    }

    /**
     * Given a heap buffer, the JDK keeps a direct one for as long as the thread lives, and any thread may come here. So
     * such bytes pass through one of ours. With none free the socket seems not ready, and the selector tries again.
     */
    private int readStaged(ByteBuffer target) throws IOException {
        PooledBuffer staging = BufferPool.staging();
        if (staging == null) {
            return 0;
        }
        try {
            ByteBuffer bytes = staging.bytes();
            int count = socket.read(bytes.limit(Math.min(bytes.capacity(), target.remaining())));
            target.put(bytes.flip());
            return count;
        } finally {
            staging.release();
        }
    }

    private void writeStaged(ByteBuffer source) throws IOException {
        PooledBuffer staging = BufferPool.staging();
        if (staging == null) {
            return;
        }
        try {
            ByteBuffer bytes = staging.bytes();
            do {
                int count = Math.min(bytes.capacity(), source.remaining());
                bytes.clear().limit(count).put(0, source, source.position(), count);
                source.position(source.position() + socket.write(bytes));
            } while (source.hasRemaining() && !bytes.hasRemaining());
        } finally {
            staging.release();
        }
    }

    @Override
    public boolean supportsHalfClose() {
        return true;
    }

    @Override
    public boolean shutdownOutput() throws IOException {
        socket.shutdownOutput();
        return true;
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    @Override
    public boolean prefersDirectBuffers() {
        return true;
    }

    @Override
    public Optional<SocketAddress> localAddress() {
        return Optional.ofNullable(local);
    }

    @Override
    public Optional<SocketAddress> remoteAddress() {
        return Optional.ofNullable(remote);
    }

    @Override
    public Optional<SSLSession> sslSession() {
        return Optional.empty();
    }

    @Override
    public Optional<String> applicationProtocol() {
        return Optional.empty();
    }
}
