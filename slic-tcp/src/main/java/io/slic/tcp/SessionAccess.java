package io.slic.tcp;

import io.slic.SlicStream;
import io.slic.tcp.internal.spi.Session;
import io.slic.tcp.internal.spi.SessionSource;
import io.slic.tcp.internal.spi.Sessions;
import io.slic.tcp.internal.tls.InMemory;
import java.io.IOException;
import javax.net.ssl.KeyManager;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/** Gives the library's other modules what this package keeps from users. */
final class SessionAccess implements Sessions {
    @Override
    public <S extends Session> SessionSource<S> connect(SlicClient.Builder settings, Session.Opener<S> opener) {
        return settings.build(opener);
    }

    @Override
    public SlicServer serve(SlicServer.Builder settings, Session.Opener<?> opener) throws IOException {
        return settings.start(SlicStream::abort, opener);
    }

    @Override
    public void beginShutdown(SlicServer server) {
        server.beginShutdown();
    }

    @Override
    public KeyManager keyManager(byte[] chain, byte[] key, @Nullable String password) throws IOException {
        return InMemory.keyManager(chain, key, password);
    }

    @Override
    public TrustManager trustManager(byte[] authorities) throws IOException {
        return InMemory.trustManager(authorities);
    }
}
