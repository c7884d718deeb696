package io.slic.cli;

import io.slic.SlicOptions;
import picocli.CommandLine.Option;

/** The flag of the commands that accept their peer's streams. */
final class StreamLimitFlag {
    @Option(
            names = "--max-bidi-streams",
            paramLabel = "N",
            description = "Bidirectional streams that the peer may have open (default: ${DEFAULT-VALUE}).")
    int maxBidiStreams = SlicOptions.defaults().maxBidirectionalStreams();
}
