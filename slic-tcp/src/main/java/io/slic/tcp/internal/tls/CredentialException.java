package io.slic.tcp.internal.tls;

import io.slic.internal.support.PeerText;
import java.io.IOException;

/** A file cannot be used. The message is one line that names the file and the cause. */
public final class CredentialException extends IOException {
    private static final long serialVersionUID = 1L;

    /** The setting that is missing or wrong, so that a program can name its own flag for it. */
    public enum Setting {
        NONE,
        KEY,
        ALIAS,
        PASSWORD,
        KEY_PASSWORD,
        AUTHORITIES_PASSWORD
    }

    private final Setting setting;

    CredentialException(String message) {
        this(message, Setting.NONE);
    }

    CredentialException(String message, Setting setting) {
        super(PeerText.escape(message));
        this.setting = setting;
    }

    public Setting setting() {
        return setting;
    }
}
