package io.slic.socket.internal.settings;

import io.slic.tcp.SlicTls;
import io.slic.tcp.internal.tls.CredentialException;
import java.io.IOException;
import java.nio.file.Path;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;

/** The items of a settings text that set TLS up. They have the names of the slic program's flags. */
final class TlsItems {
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

    private final Map<String, List<String>> values;

    TlsItems(Map<String, List<String>> values) {
        this.values = values;
    }

    Optional<String> firstGiven() {
        return NAMES.stream().filter(values::containsKey).findFirst();
    }

    SlicTls read() {
        try {
            return firstGiven().isEmpty() ? SlicTls.of(SSLContext.getDefault()) : files().build();
        } catch (CredentialException unusable) {
            throw new IllegalArgumentException(unusable.getMessage() + advice(unusable.setting()), unusable);
        } catch (IOException | NoSuchAlgorithmException unusable) {
            throw new IllegalArgumentException("cannot set TLS up: " + unusable.getMessage(), unusable);
        }
    }

    private SlicTls.Builder files() {
        for (String name : NAMES) {
            // The one password also opens a store of authorities.
            boolean forAuthorities = name.startsWith("ca") || (name.startsWith("password") && values.containsKey("ca"));
            String file = forAuthorities ? "ca" : "cert";
            if (values.containsKey(name) && !values.containsKey(file)) {
                throw new IllegalArgumentException(name + "= needs " + file + "=");
            }
        }
        SlicTls.Builder files = SlicTls.builder();
        value("ca").map(Path::of).ifPresent(files::authorities);
        value("cert").map(Path::of).ifPresent(files::certificate);
        value("key").map(Path::of).ifPresent(files::key);
        value("key-alias").ifPresent(files::alias);
        passPassword("password", files::password, files::passwordFile);
        passPassword("key-password", files::keyPassword, files::keyPasswordFile);
        passPassword("ca-password", files::authoritiesPassword, files::authoritiesPasswordFile);
        return files;
    }

    private void passPassword(String name, Consumer<char[]> asText, Consumer<Path> asFile) {
        Optional<String> file = value(name + "-file");
        Optional<String> variable = value(name + "-env");
        if (file.isPresent() && variable.isPresent()) {
            throw new IllegalArgumentException(name + "-file= cannot go with " + name + "-env=");
        }
        file.map(Path::of).ifPresent(asFile);
        if (variable.isPresent()) {
            String text = System.getenv(variable.get());
            if (text == null) {
                throw new IllegalArgumentException("the environment has no variable " + variable.get());
            }
            asText.accept(text.toCharArray());
        }
    }

    private Optional<String> value(String name) {
        return Optional.ofNullable(values.get(name)).map(List::getFirst);
    }

    private String advice(CredentialException.Setting setting) {
        return switch (setting) {
            case NONE -> "";
            case KEY -> " (see key=)";
            case ALIAS -> " (see key-alias=)";
            case PASSWORD -> passwordAdvice("password");
            // A key in a file of its own has just the one password.
            case KEY_PASSWORD -> passwordAdvice(values.containsKey("key") ? "password" : "key-password");
            case AUTHORITIES_PASSWORD -> passwordAdvice("ca-password");
        };
    }

    private static String passwordAdvice(String name) {
        return " (see " + name + "-file= and " + name + "-env=)";
    }
}
