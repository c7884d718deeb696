import org.jspecify.annotations.NullMarked;

/** In-memory pipes, slow and faulty links, a scripted peer and JUnit helpers for testing code that uses Slic. */
@NullMarked
module io.slic.testkit {
    requires transitive io.slic;
    requires jdk.management;
    requires static org.assertj.core;
    requires static org.jspecify;
    requires static org.junit.jupiter.api;

    exports io.slic.testkit;
}
