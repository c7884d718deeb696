package io.slic.tcp.internal.server;

/**
 * A server's default bounds for a heap of some size. Each thing that is bounded is allotted about four times what it
 * takes, so that all of them together leave room for the data in streams and for the application.
 */
public record HeapLimits(int connections, int handshakes, int handlers) {
    private static final long KIB = 1024;
    private static final int MOST_CONNECTIONS = 10_000;
    private static final int MOST_HANDLERS = 100_000;

    public static HeapLimits ofThisProcess(boolean tls) {
        return of(Runtime.getRuntime().maxMemory(), tls);
    }

    static HeapLimits of(long heap, boolean tls) {
        return new HeapLimits(
                Math.clamp(heap / ((tls ? 192 : 48) * KIB), 1, MOST_CONNECTIONS),
                Math.clamp(heap / ((tls ? 256 : 48) * KIB), 1, MOST_CONNECTIONS),
                Math.clamp(heap / (64 * KIB), 1, MOST_HANDLERS));
    }
}
