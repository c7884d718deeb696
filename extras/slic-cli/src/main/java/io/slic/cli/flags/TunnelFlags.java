package io.slic.cli.flags;

import io.slic.SlicOptions;
import io.slic.cli.console.UsageException;
import io.slic.cli.keys.TlsFlags;
import java.time.Duration;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that both ends of a tunnel have. */
public final class TunnelFlags {
    @Option(names = "--plaintext", description = "Use no TLS: no encryption, and no proof of who the peer is.")
    public boolean plaintext;

    @Option(
            names = "--half-close-timeout",
            paramLabel = "TIME",
            description = "Reset a half-closed connection that is silent this long; 0 never does (default: 1h).")
    public Duration halfCloseTimeout = Duration.ofHours(1);

    @Mixin
    public StreamLimitFlag streams = new StreamLimitFlag();

    @Mixin
    ConnectionFlags limits = new ConnectionFlags();

    @Mixin
    public DrainFlags ending = new DrainFlags();

    /** Throws unless the flags ask for mutual TLS, or for none in so many words. */
    public void checkSecurity(TlsFlags tls, boolean wantsTls) {
        if (plaintext && wantsTls) {
            throw new UsageException("--plaintext cannot be combined with TLS flags");
        }
        if (!plaintext && (tls.cert == null || tls.ca == null)) {
            throw new UsageException(
                    "mutual TLS is required: give --cert, --key and --ca ('slic keygen' makes them), or --plaintext");
        }
    }

    public SlicOptions options() {
        if (streams.maxBidiStreams < 1) {
            throw new UsageException("--max-bidi-streams must be 1 or more");
        }
        return limits.options(streams.maxBidiStreams, 0);
    }
}
