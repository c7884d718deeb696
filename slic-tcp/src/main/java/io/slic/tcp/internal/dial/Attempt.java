package io.slic.tcp.internal.dial;

import static java.util.Objects.requireNonNull;

import io.slic.tcp.internal.proxy.ProxyServer;
import io.slic.tcp.internal.proxy.Step;
import io.slic.tcp.internal.threads.EventLoop;
import io.slic.tcp.internal.threads.Quietly;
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
final class Attempt {
    private final Target target;
    private final SocketAddress address;
    private final Duration timeout;
    private final SocketChannel channel;
    private final CompletableFuture<SocketChannel> result = new CompletableFuture<>();
    private @Nullable SelectionKey key;
    private @Nullable Step step;
    private boolean connected;

    private Attempt(Target target, SocketAddress address, Duration timeout) throws IOException {
        this.target = target;
        this.address = address;
        this.timeout = timeout;
        this.channel = open(address);
    }

    /** The future completes on the loop, and closes the channel when it fails or is cancelled there. */
    static CompletableFuture<SocketChannel> start(Target target, SocketAddress address, Duration timeout) {
        try {
            return new Attempt(target, address, timeout).begin();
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
        EventLoop.Timer timer = EventLoop.SHARED.schedule(timeout, this::timeOut);
        var unused = result.whenComplete((same, failure) -> {
            timer.cancel();
            if (failure != null) {
                Quietly.close(channel);
            }
        });
        advance();
        return result;
    }

    private void advance() {
        try {
            int awaited = proceed();
            if (awaited != 0) {
                key = EventLoop.SHARED.watch(channel, awaited, this::advance);
                return;
            }
            if (key != null) {
                key.cancel();
            }
            result.complete(channel);
        } catch (IOException failure) {
            result.completeExceptionally(blameProxy(failure));
        } catch (RuntimeException | Error failure) {
            result.completeExceptionally(failure);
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
        for (Step turn = step; turn != null; turn = step) {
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

    private void timeOut() {
        String what = target.proxy() == null
                ? "connecting to " + address
                : (connected ? "the answer of " : "connecting to ") + requireNonNull(target.proxy());
        result.completeExceptionally(
                new SocketTimeoutException(what + " took longer than " + timeout.toMillis() + " ms"));
    }
}
