package io.slic.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** One self-signed certificate for every contender, and the JDK's provider for all but gRPC. */
final class Tls {
    static final String PROTOCOL = "TLSv1.3";
    /** The JDK's first choice. Netty is held to it. */
    static final String CIPHER = "TLS_AES_256_GCM_SHA384";

    private static final String PASSWORD = "throwaway";

    private Tls() {}

    static SSLContext context() {
        try {
            SSLContext context = SSLContext.getInstance(PROTOCOL);
            context.init(keys().getKeyManagers(), trust().getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("cannot set up TLS", e);
        }
    }

    static KeyManagerFactory keys() throws GeneralSecurityException {
        var keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(store(), PASSWORD.toCharArray());
        return keys;
    }

    static TrustManagerFactory trust() throws GeneralSecurityException {
        var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(store());
        return trust;
    }

    private static KeyStore store() throws GeneralSecurityException {
        try {
            return KeyStore.getInstance(keyStore().toFile(), PASSWORD.toCharArray());
        } catch (IOException | InterruptedException e) {
            throw new GeneralSecurityException("cannot make or read the key store", e);
        }
    }

    private static Path keyStore() throws IOException, InterruptedException {
        Path file = Processes.root().resolve("dev/slic-bench/target/localhost.p12");
        if (!Files.exists(file)) {
            Processes.run(
                    Processes.jdkTool("keytool"),
                    "-genkeypair",
                    "-keyalg",
                    "EC",
                    "-dname",
                    "CN=localhost",
                    "-ext",
                    "san=dns:localhost,ip:127.0.0.1,ip:::1",
                    "-validity",
                    "3650",
                    "-keystore",
                    file.toString(),
                    "-storepass",
                    PASSWORD);
        }
        return file;
    }
}
