package io.slic.tcp;

import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.tcp.internal.spi.Session;
import io.slic.tcp.internal.tls.Credentials;
import io.slic.tcp.internal.tls.SessionResumption;
import io.slic.tcp.internal.tls.Sources;
import io.slic.tcp.internal.tls.Sources.Secret;
import java.io.IOException;
import java.nio.file.Path;
import java.security.NoSuchAlgorithmException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/**
 * How to use TLS: the keys and the trusted certificates, from {@linkplain #builder files} or {@linkplain #of an
 * SSLContext}, and the choices that those leave open. By default TLS 1.3 and 1.2 are allowed, and a client sends the host
 * name by SNI and verifies it.
 *
 * <p>Any thread may share an instance, and each {@code with} method returns a new one. Only {@link Builder#build} and
 * {@link #reload} block.
 */
public final class SlicTls {
    private static final List<String> VERSIONS = List.of("TLSv1.3", "TLSv1.2");

    private enum ClientCertificate {
        IGNORED,
        OPTIONAL,
        REQUIRED
    }

    private final Supplier<SSLContext> context;
    private final @Nullable Credentials files;
    private final List<String> versions;
    private final List<String> applicationProtocols;
    private final @Nullable String serverName;
    private final boolean verifiesHostName;
    private final ClientCertificate clientCertificate;

    private SlicTls(
            Supplier<SSLContext> context,
            @Nullable Credentials files,
            List<String> versions,
            List<String> applicationProtocols,
            @Nullable String serverName,
            boolean verifiesHostName,
            ClientCertificate clientCertificate) {
        this.context = context;
        this.files = files;
        this.versions = versions;
        this.applicationProtocols = applicationProtocols;
        this.serverName = serverName;
        this.verifiesHostName = verifiesHostName;
        this.clientCertificate = clientCertificate;
    }

    /** {@return a builder that takes the certificate, the key and the authorities from files} */
    public static Builder builder() {
        return new Builder();
    }

    /**
     * Starts from the defaults, in which a server asks for no client certificate. So that the context's trust manager
     * judges every peer, a client resumes no session, and nor does a server that requires client certificates.
     *
     * @param context an initialized context
     * @return the settings
     */
    public static SlicTls of(SSLContext context) {
        requireNonNull(context, "context");
        return new SlicTls(() -> context, null, VERSIONS, List.of(), null, true, ClientCertificate.IGNORED);
    }

    /**
     * Narrows the TLS versions.
     *
     * @param names {@code TLSv1.3}, {@code TLSv1.2} or both
     * @return settings that allow only those
     * @throws IllegalArgumentException if there is none, or another
     */
    public SlicTls withVersions(String... names) {
        List<String> chosen = List.of(names);
        if (chosen.isEmpty() || !VERSIONS.containsAll(chosen)) {
            throw new IllegalArgumentException("TLS versions must be among " + VERSIONS + ", not " + chosen);
        }
        return new SlicTls(
                context, files, chosen, applicationProtocols, serverName, verifiesHostName, clientCertificate);
    }

    /**
     * Sets the protocols to offer or accept by ALPN. IceRPC uses {@code icerpc}. By default there are none.
     *
     * @param names the protocols, most wanted first
     * @return settings with those protocols
     * @throws IllegalArgumentException if a name is empty
     */
    public SlicTls withApplicationProtocols(String... names) {
        if (List.of(names).contains("")) {
            throw new IllegalArgumentException("an application protocol needs a name");
        }
        return new SlicTls(context, files, versions, List.of(names), serverName, verifiesHostName, clientCertificate);
    }

    /**
     * Sets the name that a client sends by SNI and expects in the server's certificate.
     *
     * @param name what to use in place of the host that was dialled
     * @return settings with that name
     */
    public SlicTls withServerName(String name) {
        requireNonNull(name, "name");
        return new SlicTls(context, files, versions, applicationProtocols, name, verifiesHostName, clientCertificate);
    }

    /** {@return settings in which a client takes any trusted certificate, whichever host it was issued to} */
    public SlicTls withoutHostNameVerification() {
        return new SlicTls(context, files, versions, applicationProtocols, serverName, false, clientCertificate);
    }

    /** {@return settings in which a server refuses a client that has no trusted certificate} */
    public SlicTls withClientCertificateRequired() {
        return new SlicTls(
                context,
                files,
                versions,
                applicationProtocols,
                serverName,
                verifiesHostName,
                ClientCertificate.REQUIRED);
    }

    /** {@return settings in which a server checks a client's certificate if it has one, and takes it if it has none} */
    public SlicTls withClientCertificateOptional() {
        return new SlicTls(
                context,
                files,
                versions,
                applicationProtocols,
                serverName,
                verifiesHostName,
                ClientCertificate.OPTIONAL);
    }

    /**
     * Reads the files at once, to learn whether they can be used. Connections whose peers they no longer trust are ended soon
     * after. Renewal does not need this call, since each new
     * connection looks at them. With settings that came from a context, it does nothing.
     *
     * @throws IOException if they cannot be used, in which case the last good ones stay in use
     */
    public void reload() throws IOException {
        if (files != null) {
            files.reload();
        }
    }

    /** Returns the engine for one new connection to the host. It may look at files, and so block briefly. */
    SSLEngine clientEngine(String dialledHost, int port) {
        String host = serverName != null ? serverName : dialledHost;
        // Sessions are kept by host and port, so with no port there is none to resume.
        SSLEngine engine = context.get().createSSLEngine(host, files == null ? -1 : port);
        engine.setUseClientMode(true);
        engine.setSSLParameters(forClient(engine.getSSLParameters(), host));
        return engine;
    }

    /** Returns the engine for one accepted connection. It may look at files, and so block briefly. */
    SSLEngine serverEngine() {
        SSLEngine engine = context.get().createSSLEngine();
        engine.setUseClientMode(false);
        engine.setSSLParameters(forServer(engine.getSSLParameters(), engine::getHandshakeSession));
        return engine;
    }

    /** Judges the peer after a handshake, in which a resumed session skips the trust manager. It does not block. */
    void checkSession(SSLSession session, boolean client) throws SSLException {
        SessionResumption.checkDates(session, client ? "server" : "client", Instant.now());
        if (!client && serverMustNotResume()) {
            session.invalidate();
        }
    }

    /** The trust manager in the user's own context is not asked again, since we cannot tell when it changes its mind. */
    static Consumer<SlicConnection> peerWatch(@Nullable SlicTls tls, boolean peerIsClient) {
        return tls == null || tls.files == null ? connection -> {} : tls.files.peerWatch(peerIsClient);
    }

    static SlicTls trustingTheJdk() {
        return new SlicTls(SlicTls::defaultContext, null, VERSIONS, List.of(), null, true, ClientCertificate.IGNORED);
    }

    private static SSLContext defaultContext() {
        try {
            return SSLContext.getDefault();
        } catch (NoSuchAlgorithmException broken) {
            throw new IllegalStateException("this JVM cannot set TLS up: " + broken.getMessage(), broken);
        }
    }

    /** Adds the ALPN names of a protocol above Slic, unless the application has set its own. */
    static @Nullable SlicTls forProtocol(@Nullable SlicTls tls, Session.@Nullable Opener<?> protocol) {
        return tls == null || protocol == null || !tls.applicationProtocols.isEmpty()
                ? tls
                : tls.withApplicationProtocols(protocol.applicationProtocols().toArray(String[]::new));
    }

    private SSLParameters forClient(SSLParameters parameters, String host) {
        parameters.setEndpointIdentificationAlgorithm(verifiesHostName ? "HTTPS" : null);
        // The JDK sends a name by itself only if it has a dot. SNI may not carry an address.
        if (host.matches("[A-Za-z]([A-Za-z0-9-]{0,61}[A-Za-z0-9])?")) {
            parameters.setServerNames(List.of(new SNIHostName(host)));
        }
        return withProtocols(parameters);
    }

    private SSLParameters forServer(SSLParameters parameters, Supplier<@Nullable SSLSession> handshake) {
        if (serverMustNotResume()) {
            SessionResumption.withholdTickets(parameters, handshake);
        }
        switch (clientCertificate) {
            case IGNORED -> parameters.setNeedClientAuth(false);
            case OPTIONAL -> parameters.setWantClientAuth(true);
            case REQUIRED -> parameters.setNeedClientAuth(true);
        }
        return withProtocols(parameters);
    }

    /** We cannot tell when the trust manager in the user's own context changes its mind. */
    private boolean serverMustNotResume() {
        return files == null && clientCertificate != ClientCertificate.IGNORED;
    }

    private SSLParameters withProtocols(SSLParameters parameters) {
        parameters.setProtocols(versions.toArray(String[]::new));
        parameters.setApplicationProtocols(applicationProtocols.toArray(String[]::new));
        return parameters;
    }

    /**
     * Names the files. Each may be PEM, DER, PKCS#12 or JKS, which is told from its content. Every setting is optional,
     * but a server needs a certificate.
     *
     * <p>The files, those with passwords too, are read again for each new connection, so renewed ones need no restart.
     * If they cannot be used then, the last good ones stay in use and a warning is logged. A builder is for one thread
     * at a time.
     */
    public static final class Builder {
        private @Nullable Path certificate;
        private @Nullable Path key;
        private @Nullable String alias;
        private List<Path> authorities = List.of();
        private Secret password = Secret.NONE;
        private Secret keyPassword = Secret.NONE;
        private Secret authoritiesPassword = Secret.NONE;

        private Builder() {}

        /**
         * Sets our certificate and its chain, in any order.
         *
         * @param file a file of certificates or a key store, which may hold the key too
         * @return this builder
         */
        public Builder certificate(Path file) {
            certificate = requireNonNull(file, "file");
            return this;
        }

        /**
         * Sets our private key, if the certificate's file does not hold it.
         *
         * @param file an RSA, EC or EdDSA key as PKCS#8, PKCS#1 or SEC1, encrypted or not
         * @return this builder
         */
        public Builder key(Path file) {
            key = requireNonNull(file, "file");
            return this;
        }

        /**
         * Chooses among the keys of a key store that holds several.
         *
         * @param name the key's alias, in either case
         * @return this builder
         */
        public Builder alias(String name) {
            alias = requireNonNull(name, "name");
            return this;
        }

        /**
         * Sets who must have signed the peer's certificate. A client trusts these in place of the JDK's authorities. A
         * server that has them refuses a client with no such certificate.
         *
         * @param files files of certificates and revocation lists, or trust stores
         * @return this builder
         * @throws IllegalArgumentException if there is none
         */
        public Builder authorities(Path... files) {
            if (files.length == 0) {
                throw new IllegalArgumentException("name at least one file of authorities");
            }
            authorities = List.of(files);
            return this;
        }

        /**
         * Sets the password of each store and key that has none of its own.
         *
         * @param text the password, which is copied
         * @return this builder
         */
        public Builder password(char[] text) {
            password = new Secret(new String(text), null);
            return this;
        }

        /**
         * Takes {@link #password(char[])} from a file.
         *
         * @param file a file whose first line is the password
         * @return this builder
         */
        public Builder passwordFile(Path file) {
            password = new Secret(null, requireNonNull(file, "file"));
            return this;
        }

        /**
         * Sets the password of the private key, where it differs from its store's.
         *
         * @param text the password, which is copied
         * @return this builder
         */
        public Builder keyPassword(char[] text) {
            keyPassword = new Secret(new String(text), null);
            return this;
        }

        /**
         * Takes {@link #keyPassword(char[])} from a file.
         *
         * @param file a file whose first line is the password
         * @return this builder
         */
        public Builder keyPasswordFile(Path file) {
            keyPassword = new Secret(null, requireNonNull(file, "file"));
            return this;
        }

        /**
         * Sets the password of the trust stores, where it differs from the key store's.
         *
         * @param text the password, which is copied
         * @return this builder
         */
        public Builder authoritiesPassword(char[] text) {
            authoritiesPassword = new Secret(new String(text), null);
            return this;
        }

        /**
         * Takes {@link #authoritiesPassword(char[])} from a file.
         *
         * @param file a file whose first line is the password
         * @return this builder
         */
        public Builder authoritiesPasswordFile(Path file) {
            authoritiesPassword = new Secret(null, requireNonNull(file, "file"));
            return this;
        }

        /**
         * Reads and checks the files, and blocks while it does.
         *
         * @return the settings
         * @throws IOException if a file cannot be used, with a message of one line that names the file and the cause
         * @throws IllegalStateException if there is a key or an alias but no certificate
         */
        public SlicTls build() throws IOException {
            if (certificate == null && (key != null || alias != null)) {
                throw new IllegalStateException("a key needs a certificate");
            }
            var sources = new Sources(certificate, key, alias, authorities, password, keyPassword, authoritiesPassword);
            var files = new Credentials(sources, InstantSource.system());
            return new SlicTls(
                    files::context,
                    files,
                    VERSIONS,
                    List.of(),
                    null,
                    true,
                    authorities.isEmpty() ? ClientCertificate.IGNORED : ClientCertificate.REQUIRED);
        }
    }
}
