package io.slic.tcp.internal.tls;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where credentials come from: the files and passwords that the user named. */
public record Sources(
        @Nullable Path certificate,
        @Nullable Path key,
        @Nullable String alias,
        List<Path> authorities,
        Secret password,
        Secret keyPassword,
        Secret authoritiesPassword) {

    /** A password, the file that holds one, or neither. */
    public record Secret(@Nullable String text, @Nullable Path file) {
        public static final Secret NONE = new Secret(null, null);

        Secret or(Secret other) {
            return text == null && file == null ? other : this;
        }

        @Override
        public String toString() {
            return "a password";
        }
    }

    List<Path> files() {
        var files = new ArrayList<Path>();
        Stream.of(certificate, key, password.file(), keyPassword.file(), authoritiesPassword.file())
                .filter(Objects::nonNull)
                .forEach(files::add);
        files.addAll(authorities);
        return files;
    }
}
