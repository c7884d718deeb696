package io.slic.cli;

import java.io.IOException;
import java.nio.file.Path;

/** The password of an encrypted key or a PKCS#12 file, and where it came from, for messages. */
final class Password {
    /** No password was given. The empty one is tried, since PKCS#12 files often have it. */
    static final Password NONE = new Password("", "");

    private final String text;
    private final String origin;

    /** A password does not open a file. */
    static final class Wrong extends IOException {
        private static final long serialVersionUID = 1L;

        private Wrong(String message) {
            super(message);
        }
    }

    private Password(String text, String origin) {
        this.text = text;
        this.origin = origin;
    }

    /** Takes the first line of the file as it stands: spaces may be part of a password. */
    static Password fromFile(Path file) throws IOException {
        String line = InputFiles.text(InputFiles.read(file)).lines().findFirst().orElse("");
        if (line.contains("\uFFFD")) {
            throw new IOException("the password in " + file + " is not UTF-8 or UTF-16 text; save it as UTF-8");
        }
        return new Password(line, "the first line of " + file);
    }

    static Password fromEnvironment(String name) throws IOException {
        String value = System.getenv(name);
        if (value == null) {
            throw new IOException("the environment variable that --password-env names is not set");
        }
        if (value.contains("\uFFFD")) {
            throw new IOException("this locale cannot decode the password in $" + name + "; use --password-file");
        }
        return new Password(value, "$" + name);
    }

    String text() {
        return text;
    }

    Password stripped() {
        return new Password(text.strip(), origin);
    }

    Wrong doesNotOpen(Path file) {
        return new Wrong(
                origin.isEmpty()
                        ? file + " is encrypted: give its password with --password-file or --password-env"
                        : "wrong password for " + file + " (" + origin + (text.isEmpty() ? " is empty)" : ")"));
    }
}
