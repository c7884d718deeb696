package io.slic.cli;

import io.slic.SlicOptions;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that both ends of a tunnel have. */
final class TunnelFlags {
    @Option(names = "--plaintext", description = "Use no TLS: no encryption, and no proof of who the peer is.")
    boolean plaintext;

    @Mixin
    StreamLimitFlag streams = new StreamLimitFlag();

    @Mixin
    ConnectionFlags limits = new ConnectionFlags();

    @Mixin
    DrainFlags ending = new DrainFlags();

    /** Throws unless the flags ask for mutual TLS, or for none in so many words. */
    void checkSecurity(TlsFlags tls, boolean wantsTls) {
        if (plaintext && wantsTls) {
            throw new UsageException("--plaintext cannot be combined with TLS flags");
        }
        if (!plaintext && (tls.cert == null || tls.ca == null)) {
            throw new UsageException(
                    "mutual TLS is required: give --cert, --key and --ca ('slic keygen' makes them), or --plaintext");
        }
    }

    SlicOptions options() {
        if (streams.maxBidiStreams < 1) {
            throw new UsageException("--max-bidi-streams must be 1 or more");
        }
        return limits.options(streams.maxBidiStreams, 0);
    }
}
