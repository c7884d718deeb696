package io.slic.tcp.internal.tls;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import javax.net.ssl.KeyManager;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/** Reads credentials that an application holds as bytes. Any thread may call. */
public final class InMemory {
    // What messages call them, in place of a file's name.
    private static final Path CHAIN = Path.of("the certificate chain");
    private static final Path KEY = Path.of("the private key");
    private static final Path AUTHORITIES = Path.of("the root certificates");

    private InMemory() {}

    public static KeyManager keyManager(byte[] chain, byte[] key, @Nullable String password) throws IOException {
        var secret = new Sources.Secret(password, null);
        var sources = new Sources(CHAIN, KEY, null, List.of(), secret, secret, secret);
        var contents = Map.of(CHAIN, ByteBuffer.wrap(chain), KEY, ByteBuffer.wrap(key));
        return requireNonNull(
                CredentialSet.parse(sources, contents, Instant.now()).identity());
    }

    public static TrustManager trustManager(byte[] authorities) throws IOException {
        var none = Sources.Secret.NONE;
        var sources = new Sources(null, null, null, List.of(AUTHORITIES), none, none, none);
        var set = CredentialSet.parse(sources, Map.of(AUTHORITIES, ByteBuffer.wrap(authorities)), Instant.now());
        try {
            return new Trust(set, InstantSource.system());
        } catch (GeneralSecurityException unusable) {
            throw new IOException("this JVM cannot set TLS up: " + unusable.getMessage(), unusable);
        }
    }
}
