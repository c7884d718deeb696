import org.jspecify.annotations.NullMarked;

/** Remote calls on Slic with the icerpc protocol, which IceRPC speaks too. */
@NullMarked
@SuppressWarnings("module") // The module that shares our internals is built after this one.
module io.slic.rpc {
    requires transitive io.slic.tcp;
    requires static org.jspecify;

    exports io.slic.rpc;
    exports io.slic.rpc.internal.spi to
            io.slic.grpc,
            io.slic.testkit.rpc;
}
