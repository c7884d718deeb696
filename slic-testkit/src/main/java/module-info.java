import org.jspecify.annotations.NullMarked;

/** In-memory pipes, slow and faulty links, a scripted peer and JUnit helpers for testing code that uses Slic. */
@NullMarked
module io.slic.testkit {
    requires transitive io.slic;
    requires jdk.management;
    requires jdk.unsupported;
    requires static org.assertj.core;
    requires static org.jspecify;
    requires static org.junit.jupiter.api;
    requires static org.junit.platform.commons;

    exports io.slic.testkit;
}
