import org.jspecify.annotations.NullMarked;

/** Generated gRPC stubs and services on Slic. */
@NullMarked
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"}) // gRPC fixes its name in its manifest.
module io.slic.grpc {
    requires transitive io.grpc;
    requires transitive io.slic.rpc;
    requires static org.jspecify;

    exports io.slic.grpc;
}
