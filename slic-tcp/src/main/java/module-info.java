import org.jspecify.annotations.NullMarked;

/** Slic over TCP, TLS and Unix sockets, with a server, a reconnecting client and {@code java.net} sockets. */
@NullMarked
module io.slic.tcp {
    requires transitive io.slic;
    requires static org.jspecify;

    exports io.slic.socket;
    exports io.slic.tcp;
}
