import org.jspecify.annotations.NullMarked;

/** Slic connections and streams over any duplex byte stream. */
@NullMarked
module io.slic {
    requires static jdk.jfr;
    requires static org.jspecify;

    exports io.slic;
}
