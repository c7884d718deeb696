package io.slic.cli.flags;

import io.slic.SlicOptions;
import picocli.CommandLine.Option;

/** The flag of the commands that accept their peer's streams. */
public final class StreamLimitFlag {
    @Option(
            names = "--max-bidi-streams",
            paramLabel = "N",
            description = "Bidirectional streams that the peer may have open (default: ${DEFAULT-VALUE}).")
    public int maxBidiStreams = SlicOptions.defaults().maxBidirectionalStreams();
}
