package io.slic.grpc.internal;

import io.grpc.CallCredentials;
import io.grpc.ChannelCredentials;
import io.grpc.ChoiceChannelCredentials;
import io.grpc.ChoiceServerCredentials;
import io.grpc.CompositeCallCredentials;
import io.grpc.CompositeChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ServerCredentials;
import io.grpc.TlsChannelCredentials;
import io.grpc.TlsServerCredentials;
import io.slic.tcp.SlicTls;
import io.slic.tcp.internal.spi.Sessions;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.security.GeneralSecurityException;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/** Turns gRPC's credentials into TLS settings. What cannot be used is an {@link IllegalArgumentException}. */
public final class TlsCredentials {
    /** What channel credentials ask for. With no TLS, that is plain text. */
    public record OfChannel(@Nullable SlicTls tls, @Nullable CallCredentials calls) {}

    private TlsCredentials() {}

    public static OfChannel of(ChannelCredentials credentials) {
        return switch (credentials) {
            case InsecureChannelCredentials plain -> new OfChannel(null, null);
            case TlsChannelCredentials tls -> {
                checkUnderstood(tls.incomprehensible(
                        EnumSet.of(TlsChannelCredentials.Feature.MTLS, TlsChannelCredentials.Feature.CUSTOM_MANAGERS)));
                List<KeyManager> keys = keys(
                        tls.getKeyManagers(),
                        tls.getCertificateChain(),
                        tls.getPrivateKey(),
                        tls.getPrivateKeyPassword());
                yield new OfChannel(settings(keys, trust(tls.getTrustManagers(), tls.getRootCertificates())), null);
            }
            case CompositeChannelCredentials both -> {
                OfChannel inner = of(both.getChannelCredentials());
                CallCredentials calls = both.getCallCredentials();
                yield new OfChannel(
                        inner.tls(),
                        inner.calls() == null ? calls : new CompositeCallCredentials(inner.calls(), calls));
            }
            case ChoiceChannelCredentials choice -> firstUsable(choice.getCredentialsList(), TlsCredentials::of);
            default -> throw unsupported(credentials);
        };
    }

    /** Returns nothing for plain text. */
    public static Optional<SlicTls> of(ServerCredentials credentials) {
        return switch (credentials) {
            case InsecureServerCredentials plain -> Optional.empty();
            case TlsServerCredentials tls -> {
                checkUnderstood(tls.incomprehensible(
                        EnumSet.of(TlsServerCredentials.Feature.MTLS, TlsServerCredentials.Feature.CUSTOM_MANAGERS)));
                SlicTls settings = settings(
                        keys(
                                tls.getKeyManagers(),
                                tls.getCertificateChain(),
                                tls.getPrivateKey(),
                                tls.getPrivateKeyPassword()),
                        trust(tls.getTrustManagers(), tls.getRootCertificates()));
                yield Optional.of(
                        switch (tls.getClientAuth()) {
                            case NONE -> settings;
                            case OPTIONAL -> settings.withClientCertificateOptional();
                            case REQUIRE -> settings.withClientCertificateRequired();
                        });
            }
            case ChoiceServerCredentials choice -> firstUsable(choice.getCredentialsList(), TlsCredentials::of);
            default -> throw unsupported(credentials);
        };
    }

    private static @Nullable List<KeyManager> keys(
            @Nullable List<KeyManager> given,
            byte @Nullable [] chain,
            byte @Nullable [] key,
            @Nullable String password) {
        try {
            return chain == null || key == null ? given : List.of(Sessions.INSTANCE.keyManager(chain, key, password));
        } catch (IOException unusable) {
            throw new IllegalArgumentException(unusable.getMessage(), unusable);
        }
    }

    private static @Nullable List<TrustManager> trust(@Nullable List<TrustManager> given, byte @Nullable [] roots) {
        try {
            return roots == null ? given : List.of(Sessions.INSTANCE.trustManager(roots));
        } catch (IOException unusable) {
            throw new IllegalArgumentException(unusable.getMessage(), unusable);
        }
    }

    private static SlicTls settings(@Nullable List<KeyManager> keys, @Nullable List<TrustManager> trust) {
        try {
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(
                    keys == null ? null : keys.toArray(KeyManager[]::new),
                    trust == null ? null : trust.toArray(TrustManager[]::new),
                    null);
            return SlicTls.of(context);
        } catch (GeneralSecurityException unusable) {
            throw new IllegalArgumentException("cannot set TLS up: " + unusable.getMessage(), unusable);
        }
    }

    private static <C, T> T firstUsable(List<C> choices, Function<C, T> reader) {
        for (C choice : choices.subList(0, choices.size() - 1)) {
            try {
                return reader.apply(choice);
            } catch (IllegalArgumentException unusable) {
                GrpcRuntime.LOG.log(Level.DEBUG, "passed over a choice of credentials", unusable);
            }
        }
        return reader.apply(choices.getLast());
    }

    private static void checkUnderstood(Set<?> others) {
        if (!others.isEmpty()) {
            throw new IllegalArgumentException("Slic does not support the TLS features " + others);
        }
    }

    private static IllegalArgumentException unsupported(Object credentials) {
        return new IllegalArgumentException(
                "Slic does not support " + credentials.getClass().getName());
    }
}
