package io.slic.tcp.internal.tls;

import java.security.NoSuchAlgorithmException;
import java.security.Provider;
import java.security.Security;
import java.util.Arrays;
import java.util.Comparator;

/**
 * Files are decoded by the JDK's own providers, so that they read the same whichever an application has put first.
 * Others name key types differently, and take passwords in other ways.
 */
final class JdkProviders {
    private JdkProviders() {}

    /** Gives another provider only if the JDK's for that service is not installed. */
    static Provider find(String type, String algorithm) throws NoSuchAlgorithmException {
        return Arrays.stream(Security.getProviders())
                .filter(provider -> provider.getService(type, algorithm) != null)
                .min(Comparator.comparing(provider -> !provider.getName().startsWith("Sun")
                        && !provider.getName().equals("SUN")))
                .orElseThrow(() -> new NoSuchAlgorithmException("algorithm " + algorithm));
    }
}
