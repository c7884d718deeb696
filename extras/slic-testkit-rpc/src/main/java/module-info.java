import org.jspecify.annotations.NullMarked;

/** RPC clients and servers in memory, for tests that need no port. */
@NullMarked
module io.slic.testkit.rpc {
    requires transitive io.slic.rpc;
    requires transitive io.slic.testkit;
    requires static org.jspecify;

    exports io.slic.testkit.rpc;
}
