package io.slic.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** One self-signed certificate and the JDK's provider, for every contender. */
final class Tls {
    static final String PROTOCOL = "TLSv1.3";
    /** The JDK's first choice. The peers are held to it. */
    static final String CIPHER = "TLS_AES_256_GCM_SHA384";

    private static final String PASSWORD = "throwaway";

    private Tls() {}

    static SSLContext context() {
        try {
            KeyStore store = KeyStore.getInstance(keyStore().toFile(), PASSWORD.toCharArray());
            var keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            keys.init(store, PASSWORD.toCharArray());
            var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(store);
            SSLContext context = SSLContext.getInstance(PROTOCOL);
            context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
            return context;
        } catch (IOException | GeneralSecurityException | InterruptedException e) {
            throw new IllegalStateException("cannot set up TLS", e);
        }
    }

    private static Path keyStore() throws IOException, InterruptedException {
        Path file = Processes.root().resolve("slic-bench/target/localhost.p12");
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
