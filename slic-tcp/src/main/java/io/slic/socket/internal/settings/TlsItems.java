package io.slic.socket.internal.settings;

import io.slic.tcp.SlicTls;
import io.slic.tcp.internal.tls.CredentialException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/**
 * The items that set TLS up, which a settings text and the slic program's flags have in common. None takes a password
 * itself, which other users could see.
 */
public final class TlsItems {
    static final List<String> NAMES = List.of(
            "ca",
            "cert",
            "key",
            "key-alias",
            "password-file",
            "password-env",
            "key-password-file",
            "key-password-env",
            "ca-password-file",
            "ca-password-env");

    private final Map<String, String> values;
    private final UnaryOperator<String> spelling;

    /** Messages spell an item's name as the user would write it. Values of other names are ignored. */
    public TlsItems(Map<String, String> values, UnaryOperator<String> spelling) {
        this.values = values;
        this.spelling = spelling;
    }

    public Optional<String> firstGiven() {
        return NAMES.stream().filter(values::containsKey).findFirst();
    }

    /**
     * Reads and checks the files. Without {@code ca}, the JDK's authorities are trusted.
     *
     * @throws IllegalArgumentException if the items do not go together
     */
    public SlicTls read() throws IOException {
        needs("key", "cert");
        needs("key-alias", "cert");
        SlicTls.Builder files = SlicTls.builder();
        value("ca").map(Path::of).ifPresent(files::authorities);
        value("cert").map(Path::of).ifPresent(files::certificate);
        value("key").map(Path::of).ifPresent(files::key);
        value("key-alias").ifPresent(files::alias);
        passPassword("password", files::password, files::passwordFile);
        passPassword("key-password", files::keyPassword, files::keyPasswordFile);
        passPassword("ca-password", files::authoritiesPassword, files::authoritiesPasswordFile);
        try {
            return files.build();
        } catch (CredentialException unusable) {
            String advice = switch (unusable.setting()) {
                case NONE -> throw unusable;
                case KEY ->
                    throw new IllegalArgumentException(unusable.getMessage() + ": give " + spell("key"), unusable);
                case ALIAS -> " with " + spell("key-alias");
                case PASSWORD -> advice("password", "key-password");
                // A key in a file of its own has just the one password.
                case KEY_PASSWORD ->
                    advice(
                            hasPassword("key-password") || !values.containsKey("key") ? "key-password" : "password",
                            "password");
                case AUTHORITIES_PASSWORD -> advice("ca-password", "password");
            };
            throw new IOException(unusable.getMessage() + advice, unusable);
        }
    }

    /** Refuses a password that has no file to open. */
    void checkPasswordsAreNeeded() {
        for (String name : NAMES) {
            // The one password also opens a store of authorities.
            boolean forAuthorities = name.startsWith("ca") || (name.startsWith("password") && values.containsKey("ca"));
            needs(name, forAuthorities ? "ca" : "cert");
        }
    }

    private void needs(String name, String file) {
        if (values.containsKey(name) && !values.containsKey(file)) {
            throw new IllegalArgumentException(spell(name) + " needs " + spell(file));
        }
    }

    private void passPassword(String name, Consumer<char[]> asText, Consumer<Path> asFile) throws IOException {
        Optional<String> file = value(name + "-file");
        String variable = values.get(name + "-env");
        if (file.isPresent() && variable != null) {
            throw new IllegalArgumentException("give " + waysToGive(name) + ", not both");
        }
        file.map(Path::of).ifPresent(asFile);
        if (variable != null) {
            String text = System.getenv(variable);
            if (text == null) {
                // The name is not repeated, in case the password itself was given in its place.
                throw new IOException("the environment variable that " + spell(name + "-env") + " names is not set");
            }
            if (text.contains("\uFFFD")) {
                throw new IOException(
                        "this locale cannot decode the password in $" + variable + "; use " + spell(name + "-file"));
            }
            asText.accept(text.toCharArray());
        }
    }

    /** Returns what to add to the library's message when this password, or else the fallback, did not open a file. */
    private String advice(String name, String fallback) {
        if (hasPassword(name)) {
            return origin(name);
        }
        return hasPassword(fallback)
                ? origin(fallback) + "; if it has its own, give " + waysToGive(name)
                : " with " + waysToGive("password");
    }

    private String origin(String name) {
        return value(name + "-env")
                .map(variable -> " ($" + variable + ("".equals(System.getenv(variable)) ? " is empty)" : ")"))
                .orElse("");
    }

    private boolean hasPassword(String name) {
        return values.containsKey(name + "-file") || values.containsKey(name + "-env");
    }

    private String waysToGive(String name) {
        return spell(name + "-file") + " or " + spell(name + "-env");
    }

    private Optional<String> value(String name) {
        return Optional.ofNullable(values.get(name));
    }

    private String spell(String name) {
        return spelling.apply(name);
    }
}
