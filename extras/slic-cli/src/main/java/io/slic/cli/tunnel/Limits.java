package io.slic.cli.tunnel;

import com.sun.management.UnixOperatingSystemMXBean;
import io.slic.SlicOptions;
import io.slic.tcp.internal.forward.RelayBuffers;
import java.lang.management.ManagementFactory;
import java.time.Duration;

/**
 * The bounds of one end of a tunnel.
 *
 * @param perPort the connections that one forwarded port accepts at once
 * @param inAll the connections that the process carries at once
 * @param halfCloseTimeout how long a half-closed connection may be silent; zero is for ever
 * @param grace how long a stuck connection keeps a slot that another waits for
 */
public record Limits(int perPort, int inAll, Duration halfCloseTimeout, Duration grace) {
    private static final Duration GRACE = Duration.ofSeconds(30);

    /** A parked thread, and the objects of a connection. */
    private static final int BYTES_FOR_THREADS = 8 * 1024;

    private static final int FILES_FOR_THE_JVM = 32;
    private static final int FEWEST = 8;

    /**
     * Gives connections two fifths of the heap, and leaves an eighth of the files to Slic's own sockets. A window above
     * the default is the operator's own reckoning, and lowers no bound.
     */
    public static Limits of(SlicOptions options, Duration halfCloseTimeout) {
        int window = Math.min(options.initialWindow(), SlicOptions.defaults().initialWindow());
        long byHeap = Runtime.getRuntime().maxMemory() / 5 * 2 / (window + RelayBuffers.OWN_BYTES + BYTES_FOR_THREADS);
        long files = ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
                ? unix.getMaxFileDescriptorCount()
                : -1;
        long byFiles = files < 0 ? Long.MAX_VALUE : files - files / 8 - FILES_FOR_THE_JVM;
        int inAll = Math.clamp(Math.min(byHeap, byFiles), FEWEST, Integer.MAX_VALUE);
        return new Limits(options.maxBidirectionalStreams(), inAll, halfCloseTimeout, GRACE);
    }

    /**
     * How many streams a server may handle at once. They wait for a handler in one line, so there must be enough for
     * every connection and for all that one more client can ask.
     */
    public int handlers() {
        return Math.clamp(inAll + 2L * perPort, 1, Integer.MAX_VALUE);
    }
}
