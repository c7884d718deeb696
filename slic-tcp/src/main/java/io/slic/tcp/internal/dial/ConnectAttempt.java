package io.slic.tcp.internal.dial;

import static java.util.Objects.requireNonNullElse;

import io.slic.internal.loop.SelectorTask;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Quietly;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Connects one socket to one address. It lives on the loop. */
final class ConnectAttempt extends SelectorTask {
    private static final long PAUSE_FOR_BACKLOG = 5_000_000;

    private final Target target;
    private final SocketAddress address;
    private final Duration timeout;
    private final CompletableFuture<SocketChannel> result = new CompletableFuture<>();
    private final Deadline deadline;
    private SocketChannel channel;
    private @Nullable Throwable failure;

    private ConnectAttempt(Target target, SocketAddress address, Duration timeout) throws IOException {
        this.target = target;
        this.address = address;
        this.timeout = timeout;
        this.deadline = Deadline.after(timeout);
        this.channel = open(address);
    }

    /** The future completes on the loop, and closes the channel when it fails or is cancelled there. */
    static CompletableFuture<SocketChannel> start(Target target, SocketAddress address, Duration timeout) {
        try {
            return new ConnectAttempt(target, address, timeout).begin();
        } catch (IOException noDescriptor) {
            return CompletableFuture.failedFuture(noDescriptor);
        }
    }

    static SocketChannel open(SocketAddress address) throws IOException {
        return address instanceof InetSocketAddress
                ? SocketChannel.open()
                : SocketChannel.open(StandardProtocolFamily.UNIX);
    }

    private CompletableFuture<SocketChannel> begin() {
        var unused = result.whenComplete((same, cancelled) -> summon());
        startBesideTheExecutor();
        return result;
    }

    @Override
    protected void run(boolean readable) throws IOException {
        boolean waits = failure == null && !result.isDone() && !connect();
        if (waits && deadline.hasPassed()) {
            failure = new SocketTimeoutException("connecting to " + requireNonNullElse(target.proxy(), address)
                    + " took longer than " + timeout.toMillis() + " ms");
        } else if (waits && channel.isConnectionPending()) {
            watch(channel, SelectionKey.OP_CONNECT);
            runAfter(deadline.nanosLeft());
            return;
        } else if (waits) {
            runAfter(PAUSE_FOR_BACKLOG);
            return;
        }
        if (failure != null || result.isDone()) {
            Quietly.close(channel);
        }
        retire();
    }

    @Override
    protected void onFailure(Throwable thrown) {
        failure = thrown instanceof IOException && target.proxy() != null
                ? new ConnectException("cannot reach " + target.proxy() + ": " + thrown.getMessage()).initCause(thrown)
                : thrown;
    }

    @Override
    protected void onRetired() {
        if (failure != null) {
            result.completeExceptionally(failure);
        } else if (!result.complete(channel)) {
            Quietly.close(channel);
        }
    }

    /** Goes as far as it can without waiting, and returns whether the socket is connected. */
    private boolean connect() throws IOException {
        if (!channel.isConnectionPending()) {
            channel.configureBlocking(false);
            try {
                channel.connect(address);
            } catch (SocketException failed) {
                if (!isBacklogFull(failed)) {
                    throw failed;
                }
                channel = open(address); // The JDK has closed the other.
                return false;
            }
        }
        if (!channel.finishConnect()) {
            return false;
        }
        // TCP lets a socket meet itself, when nothing listens on a local port in the range that the kernel picks from.
        if (address instanceof InetSocketAddress && address.equals(channel.getLocalAddress())) {
            throw new ConnectException("Connection refused");
        }
        return true;
    }

    /** Linux says EAGAIN. Java has a subclass for a refusal and for a lack of permission, and none for that or a missing file. */
    private boolean isBacklogFull(SocketException failure) {
        return address instanceof UnixDomainSocketAddress unix
                && failure.getClass() == SocketException.class
                && Files.exists(unix.getPath());
    }
}
