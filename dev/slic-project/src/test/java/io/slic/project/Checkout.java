package io.slic.project;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** The files of the project. */
final class Checkout {
    static final Path ROOT = Path.of(System.getProperty("slic.root")).normalize();
    static final String VERSION = System.getProperty("slic.version");
    static final String JAVA =
            Path.of(System.getProperty("java.home"), "bin", "java").toString();

    private Checkout() {}

    /** The modules that users compile against. */
    static List<Path> libraries() throws IOException {
        return modulesWith("src/main/java/module-info.java");
    }

    /** The folders of the modules that have the given file or folder. */
    static List<Path> modulesWith(String path) throws IOException {
        try (Stream<Path> all = Files.walk(ROOT, 2)) {
            return all.filter(module -> module.getFileName().toString().startsWith("slic-"))
                    .filter(module -> Files.exists(module.resolve(path)))
                    .sorted(Comparator.comparing(Path::getFileName))
                    .toList();
        }
    }

    static List<Path> files(Path folder, String suffix) throws IOException {
        try (Stream<Path> all = Files.walk(folder)) {
            return all.filter(file -> file.toString().endsWith(suffix)).sorted().toList();
        }
    }
}
