package io.slic.cli.keys;

import io.slic.cli.console.UsageException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The two flags that can give one password. None takes the password itself, which other users could see. */
record PasswordFlags(
        String prefix, @Nullable Path file, @Nullable String variable) {
    boolean given() {
        return file != null || variable != null;
    }

    String names() {
        return prefix + "-file or " + prefix + "-env";
    }

    void passTo(Consumer<char[]> asText, Consumer<Path> asFile) throws IOException {
        if (file != null && variable != null) {
            throw new UsageException("give " + names() + ", not both");
        }
        if (file != null) {
            asFile.accept(file);
        }
        if (variable != null) {
            String value = System.getenv(variable);
            if (value == null) {
                throw new IOException("the environment variable that " + prefix + "-env names is not set");
            }
            if (value.contains("\uFFFD")) {
                throw new IOException(
                        "this locale cannot decode the password in $" + variable + "; use " + prefix + "-file");
            }
            asText.accept(value.toCharArray());
        }
    }

    /** Returns what to add to the library's message when this password, or else the fallback, did not open a file. */
    String advice(PasswordFlags fallback) {
        if (given()) {
            return origin();
        }
        return fallback.given()
                ? fallback.origin() + "; if it has its own, give " + names()
                : " with --password-file or --password-env";
    }

    private String origin() {
        if (variable == null) {
            return "";
        }
        return " ($" + variable + ("".equals(System.getenv(variable)) ? " is empty)" : ")");
    }
}
