package io.slic.tcp.internal.forward;

import java.net.ProtocolException;

/** A well-framed message of a version or kind that this release does not know. */
final class UnsupportedPreambleException extends ProtocolException {
    private static final long serialVersionUID = 1;

    UnsupportedPreambleException(String what) {
        super("unsupported socket preamble: " + what);
    }
}
