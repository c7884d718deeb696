package io.slic.project;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;

/** What {@code bin/build-release 0.1.0} has made. */
final class PreviousRelease {
    private PreviousRelease() {}

    static Path file(String name) {
        String folder = System.getProperty("slic.previous");
        return Path.of(requireNonNull(folder, "run Maven with -Dslic.previous=\"$(bin/build-release 0.1.0)\""), name);
    }
}
