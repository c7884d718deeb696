import org.jspecify.annotations.NullMarked;

/** gRPC clients and servers in memory, for tests that need no port. */
@NullMarked
module io.slic.testkit.grpc {
    requires transitive io.slic.grpc;
    requires transitive io.slic.testkit.rpc;
    requires static org.jspecify;

    exports io.slic.testkit.grpc;
}
