package io.slic.cli.tunnel;

import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.cli.console.StandardStreams;
import io.slic.tcp.SlicClient;
import io.slic.tcp.internal.forward.Answer;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Preamble;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** {@code -W}: one connection, whose near end is standard input and output. */
public final class StdioForward {
    private StdioForward() {}

    /** Blocks until both directions have ended, and throws unless both were whole. */
    public static void run(List<String> serverNames, SlicClient.Builder builder, Place target, boolean patient)
            throws IOException, InterruptedException {
        try (var servers = new Servers(serverNames, builder.build())) {
            if (patient) {
                servers.awaitConnection();
            } else {
                servers.connect();
            }
            SlicStream stream = servers.client().openStream(Outlet.OPEN_TIMEOUT);
            Preamble.send(stream, target.toConnect(Endpoint.NONE));
            Answer.Status status =
                    Preamble.awaitAnswer(stream, Outlet.ANSWER_TIMEOUT).status();
            if (status != Answer.Status.CONNECTED) {
                stream.abort();
                throw new IOException("cannot forward to " + target + ": " + Outlet.explain(status));
            }
            try {
                StandardStreams.join(stream);
                Optional<SlicException> cutShort = stream.whenEnded().join();
                if (cutShort.isPresent()) {
                    throw cutShort.get();
                }
            } catch (SlicException e) {
                stream.abort();
                throw new IOException("lost the connection to " + target, e);
            }
        }
    }
}
