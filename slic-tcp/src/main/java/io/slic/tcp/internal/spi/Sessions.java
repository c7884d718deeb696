package io.slic.tcp.internal.spi;

import io.slic.internal.spi.Internals;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import java.io.IOException;
import javax.net.ssl.KeyManager;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * Runs a protocol of our own on the client and the server, with the settings of their public builders. Any thread may
 * call.
 */
public interface Sessions {
    Sessions INSTANCE = Internals.get(Sessions.class, SlicTcp.class);

    /** As {@link SlicClient.Builder#build}. */
    <S extends Session> SessionSource<S> connect(SlicClient.Builder settings, Session.Opener<S> opener);

    /** As {@link SlicServer.Builder#start}. */
    SlicServer serve(SlicServer.Builder settings, Session.Opener<?> opener) throws IOException;

    /** Frees the address and tells every client to go away, and does not wait for their calls. */
    void beginShutdown(SlicServer server);

    /** Reads a certificate chain and its key in any form that a file may have. */
    KeyManager keyManager(byte[] chain, byte[] key, @Nullable String password) throws IOException;

    /** Reads authorities in any form that a file may have. */
    TrustManager trustManager(byte[] authorities) throws IOException;
}
