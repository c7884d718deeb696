import org.jspecify.annotations.NullMarked;

/** Slic over TCP, TLS and Unix sockets, with a server, a reconnecting client and {@code java.net} sockets. */
@NullMarked
@SuppressWarnings("module") // The modules that share our internals are built after this one.
module io.slic.tcp {
    requires transitive io.slic;
    requires jdk.net;
    requires static org.jspecify;

    exports io.slic.socket;
    exports io.slic.tcp;
    exports io.slic.tcp.internal.spi to
            io.slic.grpc,
            io.slic.rpc;

    uses io.slic.tcp.internal.tls.Scrypt;
}
