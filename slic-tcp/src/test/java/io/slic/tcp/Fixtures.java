package io.slic.tcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.StreamHandler;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.Callable;

public final class Fixtures {
    public static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    public static final Duration PATIENCE = Duration.ofSeconds(20);
    public static final StreamHandler ECHO = stream -> stream.input().transferTo(stream.output());

    private Fixtures() {}

    public static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }

    public static String call(SlicConnection connection, String request) throws IOException {
        try (SlicStream stream = connection.openStream()) {
            stream.output().write(bytes(request));
            stream.output().close();
            return new String(stream.input().readAllBytes(), UTF_8);
        }
    }

    public static String call(SlicClient client, String request) throws IOException {
        return new String(client.call(bytes(request), PATIENCE, 1000), UTF_8);
    }

    /** Below the ephemeral range, so that no outgoing connection takes the port, or connects to itself on it. */
    public static InetSocketAddress unusedAddress() throws IOException {
        for (int port = 20_000 + new Random().nextInt(10_000); port < 32_000; port++) {
            try (var probe = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                return (InetSocketAddress) probe.getLocalSocketAddress();
            } catch (SocketException taken) {
                // The next one may be free.
            }
        }
        throw new IOException("no free port");
    }

    public static InetSocketAddress byName(SocketAddress onLoopback) {
        return InetSocketAddress.createUnresolved("localhost", ((InetSocketAddress) onLoopback).getPort());
    }

    public static void waitUntil(Callable<Boolean> condition) {
        await().atMost(PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(2))
                .until(condition);
    }
}
