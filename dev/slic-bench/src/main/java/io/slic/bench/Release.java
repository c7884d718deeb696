package io.slic.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The last release as a contender: the same benchmark code, with that release's jars ahead of today's classes. */
final class Release {
    private static final String VERSION = "0.2.0";
    static final String CONTENDER = "slic-" + VERSION;

    private Release() {}

    static List<String> libraries() throws IOException, InterruptedException {
        Path folder = folder();
        return Stream.of("slic-core.jar", "slic-tcp.jar", "slic-testkit.jar", "slic-rpc.jar", "slic-grpc.jar")
                .map(jar -> folder.resolve(jar).toString())
                .toList();
    }

    static List<String> program() throws IOException, InterruptedException {
        return List.of(
                Processes.jdkTool("java"), "-jar", folder().resolve("slic.jar").toString());
    }

    /** Builds the jars on first use. */
    private static Path folder() throws IOException, InterruptedException {
        String output =
                Processes.run(Processes.root().resolve("bin/build-release").toString(), VERSION);
        return Path.of(output.lines().toList().getLast());
    }
}
