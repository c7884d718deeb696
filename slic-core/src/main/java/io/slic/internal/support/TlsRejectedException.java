package io.slic.internal.support;

import javax.net.ssl.SSLHandshakeException;

/** The peer ended the TLS handshake with a fatal alert, for which the JDK has no type of its own. */
public final class TlsRejectedException extends SSLHandshakeException {
    private static final long serialVersionUID = 1;

    public TlsRejectedException(String message, Throwable cause) {
        super(message, cause);
    }
}
