package io.slic.project;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.List;

/** An earlier release, as {@code bin/build-release} has built it. */
record Release(String version) {
    static List<Release> all() {
        return List.of(new Release("0.1.0"), new Release("0.2.0"));
    }

    /** Those that have RPC and gRPC, which the first lacks. */
    static List<Release> withRpc() {
        return all().stream().skip(1).toList();
    }

    Path folder() {
        String releases = System.getProperty("slic.previous");
        return Path.of(
                requireNonNull(releases, "run Maven with -Dslic.previous=\"$(bin/build-release all)\""), version);
    }

    Path file(String name) {
        return folder().resolve(name);
    }

    @Override
    public String toString() {
        return version;
    }
}
