package io.slic.faults;

import io.slic.testkit.DuplexPair;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.Arguments;

/** What the tests run over. */
enum Transport {
    MEMORY,
    TCP,
    TLS;

    DuplexPair connect() throws Exception {
        return switch (this) {
            case MEMORY -> DuplexPair.inMemory();
            case TCP -> SocketPair.tcp().wrap();
            case TLS -> SocketPair.tls("TLSv1.3").wrap();
        };
    }

    /** For two connections with nothing between them and the transport, which then need not block. */
    DuplexPair connectDirectly() throws Exception {
        return this == TLS ? EngineLinks.over(SocketPair.tcp(), "TLSv1.3") : connect();
    }

    /** Each transport with each of the given cases. */
    static Stream<Arguments> times(Object[] cases) {
        return Stream.of(values()).flatMap(transport -> Stream.of(cases).map(each -> Arguments.of(transport, each)));
    }
}
