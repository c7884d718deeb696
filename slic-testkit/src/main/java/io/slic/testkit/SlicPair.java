package io.slic.testkit;

import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import java.io.Closeable;
import java.io.IOException;

/** A Slic client and server that are connected to each other. The factories block for the handshake. Any thread may use a pair. */
public final class SlicPair implements Closeable {
    private final SlicConnection client;
    private final SlicConnection server;

    private SlicPair(SlicConnection client, SlicConnection server) {
        this.client = client;
        this.server = server;
    }

    /**
     * Connects in memory with the default options.
     *
     * @return both sides
     * @throws IOException if the handshake fails
     */
    public static SlicPair inMemory() throws IOException {
        return inMemory(SlicOptions.defaults());
    }

    /**
     * Connects in memory.
     *
     * @param options the options of both sides
     * @return both sides
     * @throws IOException if the handshake fails
     */
    public static SlicPair inMemory(SlicOptions options) throws IOException {
        return inMemory(options, options);
    }

    /**
     * Connects in memory with different options on each side.
     *
     * @param clientOptions the client's options
     * @param serverOptions the server's options
     * @return both sides
     * @throws IOException if the handshake fails
     */
    public static SlicPair inMemory(SlicOptions clientOptions, SlicOptions serverOptions) throws IOException {
        return over(DuplexPair.inMemory(), clientOptions, serverOptions);
    }

    /**
     * Connects over any transport with the default options.
     *
     * @param transport the two ends, which the pair owns
     * @return both sides
     * @throws IOException if the handshake fails
     */
    public static SlicPair over(DuplexPair transport) throws IOException {
        return over(transport, SlicOptions.defaults());
    }

    /**
     * Connects over any transport.
     *
     * @param transport the two ends, which the pair owns
     * @param options the options of both sides
     * @return both sides
     * @throws IOException if the handshake fails
     */
    public static SlicPair over(DuplexPair transport, SlicOptions options) throws IOException {
        return over(transport, options, options);
    }

    /**
     * Connects over any transport with different options on each side.
     *
     * @param transport the two ends, which the pair owns
     * @param clientOptions the client's options
     * @param serverOptions the server's options
     * @return both sides
     * @throws IOException if the handshake fails
     */
    public static SlicPair over(DuplexPair transport, SlicOptions clientOptions, SlicOptions serverOptions)
            throws IOException {
        requireNonNull(clientOptions, "clientOptions");
        requireNonNull(serverOptions, "serverOptions");
        var server = Background.start(false, () -> SlicConnection.server(transport.server(), serverOptions));
        try {
            return new SlicPair(SlicConnection.client(transport.client(), clientOptions), server.join());
        } catch (IOException | RuntimeException failure) {
            // Closing the transport ends whichever side had started.
            try (transport) {
                throw failure;
            }
        }
    }

    /** {@return the client's side} */
    public SlicConnection client() {
        return client;
    }

    /** {@return the server's side} */
    public SlicConnection server() {
        return server;
    }

    /** Aborts both sides, so that a test ends at once whatever state it left. For a graceful end, close a side first. */
    @Override
    public void close() {
        client.abort();
        server.abort();
    }
}
