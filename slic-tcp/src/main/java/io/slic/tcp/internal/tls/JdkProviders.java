package io.slic.tcp.internal.tls;

import java.security.NoSuchAlgorithmException;
import java.security.Provider;
import java.security.Security;
import java.util.Arrays;
import java.util.List;

/**
 * Files are decoded by the JDK's own providers, so that they read the same whichever an application has put first.
 * Others name key types differently, and take passwords in other ways.
 */
final class JdkProviders {
    private static final List<String> NAMES = List.of("SUN", "SunRsaSign", "SunEC", "SunJSSE", "SunJCE");

    private JdkProviders() {}

    /** Gives another provider only if the JDK's for that service is not installed. */
    static Provider find(String type, String algorithm) throws NoSuchAlgorithmException {
        // Asking by name loads only the providers up to that one, and loading all is slow in a new JVM.
        for (String name : NAMES) {
            Provider provider = Security.getProvider(name);
            if (provider != null && provider.getService(type, algorithm) != null) {
                return provider;
            }
        }
        return Arrays.stream(Security.getProviders())
                .filter(provider -> provider.getService(type, algorithm) != null)
                .findFirst()
                .orElseThrow(() -> new NoSuchAlgorithmException("algorithm " + algorithm));
    }
}
