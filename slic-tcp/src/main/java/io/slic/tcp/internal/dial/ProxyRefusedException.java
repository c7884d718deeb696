package io.slic.tcp.internal.dial;

import java.net.ConnectException;

/** The proxy will say the same until someone changes a setting: the password is wrong, say, or the server forbidden. */
public final class ProxyRefusedException extends ConnectException {
    private static final long serialVersionUID = 1;

    public ProxyRefusedException(String message) {
        super(message);
    }
}
