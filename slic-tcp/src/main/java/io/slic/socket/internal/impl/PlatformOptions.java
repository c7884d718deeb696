package io.slic.socket.internal.impl;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.SocketOption;
import java.nio.channels.NetworkChannel;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The options that one kind of the JDK's sockets has on this platform, such as those of {@code jdk.net}, with their first
 * values. Asking an unconnected channel for them needs neither that module nor a list that could fall behind.
 */
final class PlatformOptions {
    static final PlatformOptions SOCKET = new PlatformOptions(SocketChannel::open);
    static final PlatformOptions SERVER_SOCKET = new PlatformOptions(ServerSocketChannel::open);

    /** A channel lists it for its own use, and no socket does. */
    private static final String CHANNELS_ONLY = "SO_OOBINLINE";

    private interface Opener {
        NetworkChannel open() throws IOException;
    }

    private final Opener opener;
    private volatile @Nullable Map<SocketOption<?>, Object> defaults;

    private PlatformOptions(Opener opener) {
        this.opener = opener;
    }

    Map<SocketOption<?>, Object> defaults() {
        Map<SocketOption<?>, Object> known = defaults;
        if (known == null) {
            known = probe();
            defaults = known;
        }
        return known;
    }

    private Map<SocketOption<?>, Object> probe() {
        Map<SocketOption<?>, Object> found = new HashMap<>();
        try (NetworkChannel channel = opener.open()) {
            for (SocketOption<?> option : channel.supportedOptions()) {
                if (!option.name().equals(CHANNELS_ONLY)) {
                    found.put(option, firstValue(channel, option));
                }
            }
        } catch (IOException failure) {
            throw new UncheckedIOException("cannot learn the platform's socket options", failure);
        }
        return Map.copyOf(found);
    }

    /** Some kernels list an option and cannot read it. */
    private static Object firstValue(NetworkChannel channel, SocketOption<?> option) {
        try {
            return channel.getOption(option);
        } catch (IOException | UnsupportedOperationException unreadable) {
            return option.type().equals(Boolean.class) ? (Object) false : (Object) 0;
        }
    }
}
