package io.slic.tcp.internal.server;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.slic.internal.support.Quietly;
import java.io.IOException;
import java.net.BindException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * A listening TCP or Unix socket, in blocking mode. A Unix socket's file outlives a process that was killed, so binding
 * replaces one that nobody listens on. Nothing else at the path is ever removed.
 */
public final class BoundPort implements Port {
    private static final int BACKLOG = 4096;
    private static final int FILE_TYPE_BITS = 0xF000;
    private static final int SOCKET_TYPE = 0xC000;

    private final ServerSocketChannel channel;
    private final SocketAddress address;
    private final @Nullable Object ownFile;
    private final AtomicBoolean closed = new AtomicBoolean();

    private BoundPort(ServerSocketChannel channel) throws IOException {
        this.channel = channel;
        this.address = channel.getLocalAddress();
        this.ownFile = address instanceof UnixDomainSocketAddress unix ? identity(unix.getPath()) : null;
    }

    /** An unresolved address is looked up, and its first answer bound. */
    public static BoundPort bind(SocketAddress address) throws IOException {
        SocketAddress resolved = address;
        if (address instanceof InetSocketAddress inet && inet.isUnresolved()) {
            resolved = new InetSocketAddress(InetAddress.getByName(inet.getHostString()), inet.getPort());
        } else if (address instanceof UnixDomainSocketAddress unix) {
            removeIfStale(unix);
        }
        ServerSocketChannel channel = address instanceof UnixDomainSocketAddress
                ? ServerSocketChannel.open(StandardProtocolFamily.UNIX)
                : ServerSocketChannel.open();
        try {
            return new BoundPort(channel.bind(resolved, BACKLOG));
        } catch (IOException | RuntimeException | Error failure) {
            Quietly.close(channel);
            throw failure;
        }
    }

    public ServerSocketChannel channel() {
        return channel;
    }

    @Override
    public SocketChannel accept() throws IOException {
        return channel.accept();
    }

    /** With the port that was picked. */
    @Override
    public SocketAddress address() {
        return address;
    }

    /** The file goes first: once the socket is closed, a successor may take the path. */
    @Override
    public void close() {
        if (!closed.getAndSet(true) && address instanceof UnixDomainSocketAddress unix) {
            Quietly.close(() -> removeIfStill(unix.getPath(), ownFile));
        }
        Quietly.close(channel);
    }

    private static void removeIfStale(UnixDomainSocketAddress address) throws IOException {
        Path path = address.getPath();
        try {
            Object found = identity(path);
            if (!isSocket(path)) {
                throw new BindException(path + " exists and is not a socket");
            }
            if (refusesConnections(address)) {
                removeIfStill(path, found);
            }
        } catch (NoSuchFileException free) {
            // This is the usual case.
        }
    }

    private static boolean isSocket(Path path) throws IOException {
        if (!path.getFileSystem().supportedFileAttributeViews().contains("unix")) {
            return attributes(path).isOther();
        }
        return ((int) Files.getAttribute(path, "unix:mode", NOFOLLOW_LINKS) & FILE_TYPE_BITS) == SOCKET_TYPE;
    }

    /** Any other failure, such as a full backlog or a lack of permission, may hide a live server. */
    private static boolean refusesConnections(UnixDomainSocketAddress address) {
        try (SocketChannel probe = SocketChannel.open(StandardProtocolFamily.UNIX)) {
            probe.configureBlocking(false);
            probe.connect(address);
            return false;
        } catch (IOException failure) {
            return failure instanceof ConnectException;
        }
    }

    private static void removeIfStill(Path path, @Nullable Object expected) throws IOException {
        if (Objects.equals(identity(path), expected)) {
            Files.deleteIfExists(path);
        }
    }

    /** File systems give a freed inode to the next file, so the key alone could name a successor's. */
    private static Object identity(Path path) throws IOException {
        BasicFileAttributes file = attributes(path);
        return file.fileKey() + " " + file.lastModifiedTime();
    }

    private static BasicFileAttributes attributes(Path path) throws IOException {
        return Files.readAttributes(path, BasicFileAttributes.class, NOFOLLOW_LINKS);
    }
}
