package io.slic.tcp;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.Socket;
import java.util.List;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/**
 * How to use TLS: an {@link SSLContext}, which holds the keys and the trusted certificates, and the choices that a
 * context leaves open. By default TLS 1.3 and 1.2 are allowed, a client sends the host name by SNI and verifies it, and
 * a server asks for no client certificate.
 *
 * <p>Instances are immutable, so any thread may share them, and nothing here blocks.
 */
public final class SlicTls {
    private static final List<String> VERSIONS = List.of("TLSv1.3", "TLSv1.2");

    private final SSLContext context;
    private final List<String> versions;
    private final List<String> applicationProtocols;
    private final @Nullable String serverName;
    private final boolean verifiesHostName;
    private final boolean requiresClientCertificate;

    private SlicTls(
            SSLContext context,
            List<String> versions,
            List<String> applicationProtocols,
            @Nullable String serverName,
            boolean verifiesHostName,
            boolean requiresClientCertificate) {
        this.context = context;
        this.versions = versions;
        this.applicationProtocols = applicationProtocols;
        this.serverName = serverName;
        this.verifiesHostName = verifiesHostName;
        this.requiresClientCertificate = requiresClientCertificate;
    }

    /**
     * Starts from the defaults.
     *
     * @param context an initialized context
     * @return the settings
     */
    public static SlicTls of(SSLContext context) {
        return new SlicTls(requireNonNull(context, "context"), VERSIONS, List.of(), null, true, false);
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
                context, chosen, applicationProtocols, serverName, verifiesHostName, requiresClientCertificate);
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
        return new SlicTls(context, versions, List.of(names), serverName, verifiesHostName, requiresClientCertificate);
    }

    /**
     * Sets the name that a client sends by SNI and expects in the server's certificate.
     *
     * @param name what to use in place of the host that was dialled
     * @return settings with that name
     */
    public SlicTls withServerName(String name) {
        requireNonNull(name, "name");
        return new SlicTls(context, versions, applicationProtocols, name, verifiesHostName, requiresClientCertificate);
    }

    /** {@return settings in which a client takes any trusted certificate, whichever host it was issued to} */
    public SlicTls withoutHostNameVerification() {
        return new SlicTls(context, versions, applicationProtocols, serverName, false, requiresClientCertificate);
    }

    /** {@return settings in which a server refuses a client that has no trusted certificate} */
    public SlicTls withClientCertificateRequired() {
        return new SlicTls(context, versions, applicationProtocols, serverName, verifiesHostName, true);
    }

    SSLSocket layerClient(Socket connected, String dialledHost) throws IOException {
        String host = serverName != null ? serverName : dialledHost;
        SSLSocket socket = layer(connected, host);
        SSLParameters parameters = parametersOf(socket);
        parameters.setEndpointIdentificationAlgorithm(verifiesHostName ? "HTTPS" : null);
        // The JDK sends a name by itself only if it has a dot. SNI may not carry an address.
        if (host.matches("[A-Za-z]([A-Za-z0-9-]{0,61}[A-Za-z0-9])?")) {
            parameters.setServerNames(List.of(new SNIHostName(host)));
        }
        socket.setSSLParameters(parameters);
        return socket;
    }

    SSLSocket layerServer(Socket accepted) throws IOException {
        SSLSocket socket = layer(accepted, accepted.getInetAddress().getHostAddress());
        socket.setUseClientMode(false);
        SSLParameters parameters = parametersOf(socket);
        parameters.setNeedClientAuth(requiresClientCertificate);
        socket.setSSLParameters(parameters);
        return socket;
    }

    private SSLSocket layer(Socket plain, String peer) throws IOException {
        return (SSLSocket) context.getSocketFactory().createSocket(plain, peer, plain.getPort(), true);
    }

    private SSLParameters parametersOf(SSLSocket socket) {
        SSLParameters parameters = socket.getSSLParameters();
        parameters.setProtocols(versions.toArray(String[]::new));
        parameters.setApplicationProtocols(applicationProtocols.toArray(String[]::new));
        return parameters;
    }
}
