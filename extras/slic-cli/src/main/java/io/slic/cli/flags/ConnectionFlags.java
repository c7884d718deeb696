package io.slic.cli.flags;

import io.slic.SlicOptions;
import io.slic.cli.console.UsageException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that set {@link SlicOptions}. */
public final class ConnectionFlags {
    @Option(
            names = "--window",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "What the peer may send on a new stream before any is read (default: 64K, and up to 4M while"
                    + " memory is plentiful).")
    @Nullable
    Integer window;

    @Option(
            names = "--max-window",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "How far a window may grow (default: 16M).")
    @Nullable
    Integer maxWindow;

    @Option(
            names = "--max-frame-size",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "The most data that the peer may put in a frame (default: ${DEFAULT-VALUE}).")
    int maxFrameSize = SlicOptions.defaults().maxFrameSize();

    @Option(
            names = "--idle-timeout",
            paramLabel = "TIME",
            description = "Give up on a peer that is silent this long; 0 leaves it to the peer (default: 30s).")
    Duration idleTimeout = SlicOptions.defaults().idleTimeout();

    public SlicOptions options(int maxBidiStreams, int maxUniStreams) {
        var builder = SlicOptions.builder()
                .maxBidirectionalStreams(maxBidiStreams)
                .maxUnidirectionalStreams(maxUniStreams)
                .maxFrameSize(maxFrameSize)
                .idleTimeout(idleTimeout);
        if (window != null) {
            builder.initialWindow(window);
        }
        if (maxWindow != null) {
            builder.maxWindow(maxWindow);
        }
        try {
            return builder.build();
        } catch (IllegalArgumentException e) {
            throw new UsageException(String.valueOf(e.getMessage())
                    .replace("maxBidirectionalStreams", "--max-bidi-streams")
                    .replace("maxUnidirectionalStreams", "--max-uni-streams")
                    .replace("initialWindow", "--window")
                    .replace("maxWindow", "--max-window")
                    .replace("maxFrameSize", "--max-frame-size"));
        }
    }
}
