import org.jspecify.annotations.NullMarked;

/** Slic connections and streams over any duplex byte stream. */
@NullMarked
@SuppressWarnings("module") // The modules that share our internals are built after this one.
module io.slic {
    requires static jdk.jfr;
    requires static jdk.management;
    requires static org.jspecify;

    exports io.slic;
    exports io.slic.internal.loop to
            io.slic.grpc,
            io.slic.rpc,
            io.slic.tcp,
            io.slic.testkit;
    exports io.slic.internal.spi to
            io.slic.grpc,
            io.slic.rpc,
            io.slic.tcp,
            io.slic.testkit;
    exports io.slic.internal.support to
            io.slic.grpc,
            io.slic.rpc,
            io.slic.tcp,
            io.slic.testkit;
    exports io.slic.internal.wire to
            io.slic.rpc;
}
