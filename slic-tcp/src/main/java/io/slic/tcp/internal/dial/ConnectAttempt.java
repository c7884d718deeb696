package io.slic.tcp.internal.dial;

import static java.util.Objects.requireNonNull;

import io.slic.internal.loop.SelectorTask;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Quietly;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Connects one socket to one address, and through the proxy if that is what listens there. It lives on the loop. */
final class ConnectAttempt extends SelectorTask {
    private final Target target;
    private final SocketAddress address;
    private final Duration timeout;
    private final SocketChannel channel;
    private final CompletableFuture<SocketChannel> result = new CompletableFuture<>();
    private final Deadline deadline;
    private @Nullable Throwable failure;
    private @Nullable ProxyStep step;
    private boolean connected;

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
        int awaited = failure == null && !result.isDone() ? proceed() : 0;
        if (awaited != 0 && deadline.hasPassed()) {
            failure = timedOut();
        } else if (awaited != 0) {
            watch(channel, awaited);
            runAfter(deadline.nanosLeft());
            return;
        }
        if (failure != null || result.isDone()) {
            Quietly.close(channel);
        }
        retire();
    }

    @Override
    protected void onFailure(Throwable thrown) {
        failure = thrown instanceof IOException io ? blameProxy(io) : thrown;
    }

    @Override
    protected void onRetired() {
        if (failure != null) {
            result.completeExceptionally(failure);
        } else if (!result.complete(channel)) {
            Quietly.close(channel);
        }
    }

    /** Goes as far as it can without waiting. Returns the operation to wait for, or 0 at the end. */
    private int proceed() throws IOException {
        if (!connected) {
            if (!channel.isConnectionPending()) {
                channel.configureBlocking(false);
                channel.connect(address);
            }
            if (!channel.finishConnect()) {
                return SelectionKey.OP_CONNECT;
            }
            onConnected();
        }
        for (ProxyStep turn = step; turn != null; turn = step) {
            channel.write(turn.toSend());
            if (turn.toSend().hasRemaining()) {
                return SelectionKey.OP_WRITE;
            }
            if (channel.read(turn.toFill()) < 0) {
                throw new ConnectException(target.proxy() + " hung up before it had answered");
            }
            if (turn.toFill().hasRemaining()) {
                return SelectionKey.OP_READ;
            }
            step = turn.next();
        }
        return 0;
    }

    private void onConnected() throws IOException {
        // TCP lets a socket meet itself, when nothing listens on a local port in the range that the kernel picks from.
        if (address instanceof InetSocketAddress && address.equals(channel.getLocalAddress())) {
            throw new ConnectException("Connection refused");
        }
        connected = true;
        ProxyServer proxy = target.proxy();
        step = proxy == null ? null : proxy.ask((InetSocketAddress) target.address());
    }

    private IOException blameProxy(IOException failure) {
        if (target.proxy() == null || connected) {
            return failure;
        }
        return (IOException)
                new ConnectException("cannot reach " + target.proxy() + ": " + failure.getMessage()).initCause(failure);
    }

    private IOException timedOut() {
        String what = target.proxy() == null
                ? "connecting to " + address
                : (connected ? "the answer of " : "connecting to ") + requireNonNull(target.proxy());
        return new SocketTimeoutException(what + " took longer than " + timeout.toMillis() + " ms");
    }
}
