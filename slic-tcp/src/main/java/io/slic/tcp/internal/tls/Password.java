package io.slic.tcp.internal.tls;

import io.slic.tcp.internal.tls.CredentialException.Setting;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.NoSuchAlgorithmException;
import java.util.LinkedHashSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The password for one purpose, if any was given, and the file that it came from, for messages. */
final class Password {
    private final @Nullable String text;
    private final @Nullable Path source;
    private final Setting setting;

    /** Something that fails with a wrong password. */
    interface Lock<T> {
        T open(String password) throws IOException, GeneralSecurityException;
    }

    Password(@Nullable String text, @Nullable Path source, Setting setting) {
        this.text = text;
        this.source = source;
        this.setting = setting;
    }

    static Password fromFile(Path file, byte[] bytes, Setting setting) throws CredentialException {
        String text = FileText.decode(bytes);
        String line = text.lines().findFirst().orElse("");
        if (line.contains("\uFFFD")) {
            throw new CredentialException("the password in " + file + " is not Unicode text; save it as UTF-8");
        }
        return new Password(line, file, setting);
    }

    boolean isGiven() {
        return text != null;
    }

    /**
     * Tries the password as it stands, then without the spaces that an editor or a shell may have left round it, then
     * the empty one, which PKCS#12 files often have and spell in two ways.
     */
    <T> T open(Path file, Lock<T> lock) throws CredentialException, NoSuchAlgorithmException {
        String given = text == null ? "" : text;
        for (String guess : new LinkedHashSet<>(List.of(given, given.strip(), "", "\0"))) {
            try {
                return lock.open(guess);
            } catch (NoSuchAlgorithmException unsupported) {
                throw unsupported;
            } catch (IOException | GeneralSecurityException | RuntimeException wrong) {
                // A wrong password shows only as bytes that do not parse, in any of these ways.
            }
        }
        if (text == null) {
            throw new CredentialException(file + " is encrypted: give its password", setting);
        }
        String origin = source == null ? "" : " (the first line of " + source + (text.isEmpty() ? " is empty)" : ")");
        throw new CredentialException("wrong password for " + file + origin, setting);
    }
}
