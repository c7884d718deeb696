package io.slic.agent;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.Socket;
import java.nio.file.Path;
import java.rmi.registry.LocateRegistry;
import java.rmi.registry.Registry;
import java.rmi.server.UnicastRemoteObject;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One program takes every road to routed and unrouted targets, over one connection to a gateway. */
@Tag("jar")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RoadsTest {
    static final List<String> ROADS = Stream.of(
                    "socket",
                    "virtualThread",
                    "noProxy",
                    "addressAlone",
                    "canonicalName",
                    "mappedAddress",
                    "channel",
                    "channelSocket",
                    "selector",
                    "asynchronousFuture",
                    "asynchronousHandler",
                    "urlConnection",
                    "httpClient",
                    "okHttp",
                    "netty")
            .map(road -> "Roads." + road)
            .toList();

    private final Network network = new Network();
    private AgentJvm program;
    private int byName;
    private int byLocalhost;
    private int byBlock;
    private int secure;
    private int unserved;
    private int unrouted;

    @BeforeAll
    void start(@TempDir Path folder) throws Exception {
        byName = network.serve(Network::page);
        byLocalhost = network.serve(Network::page);
        byBlock = network.serve(Network::page);
        unrouted = network.serve(Network::page);
        unserved = network.deadPort();
        secure = network.serve((socket, way) -> {
            try (Socket tls = Network.TLS.getSocketFactory().createSocket(socket, null, true)) {
                Network.page(tls, way);
            }
        });
        String gateway = network.gateway(folder);
        String routes = Stream.of(
                        "known.test:" + byName,
                        "only.test:" + byName,
                        "*.cluster.test:" + byName,
                        "localhost:" + byLocalhost,
                        "127.0.0.0/8:" + byBlock,
                        "only.test:" + secure,
                        "known.test:" + unserved,
                        "only.test:1099",
                        gateway.substring(0, gateway.indexOf(',')))
                .collect(Collectors.joining(",route=", ",route=", ""));
        program =
                AgentJvm.program(folder, gateway + routes, "-Djavax.net.ssl.trustStore=" + Network.trustStore(folder));
    }

    @AfterEach
    void noRoutedTargetWasReachedDirectly() {
        var visits = List.copyOf(network.directVisits);
        network.directVisits.clear();
        assertThat(visits).allMatch(port -> port == unrouted);
    }

    @AfterAll
    void oneConnectionCarriedAllAndTheAgentToldOnlyOfRefusals() throws Exception {
        try (network;
                AgentJvm ending = program) {
            ending.assertEndsTellingOnlyOfFailedConnects();
            assertThat(network.gatewayConnections).hasValue(1);
        }
    }

    @ParameterizedTest
    @FieldSource("ROADS")
    void aRoutedTargetIsCarried(String road) throws Exception {
        assertThat(program.run(road, "known.test", byName)).isEqualTo("slic");
        assertThat(program.run(road, "known.test", byBlock)).isEqualTo("slic");
    }

    @ParameterizedTest
    @FieldSource("ROADS")
    void aNameNeedResolveOnlyAtTheGateway(String road) throws Exception {
        assertThat(program.run(road, "only.test", byName)).isEqualTo("slic");
        assertThat(program.run(road, "a.b.cluster.test", byName)).isEqualTo("slic");
    }

    @ParameterizedTest
    @FieldSource("ROADS")
    void anotherPortOfARoutedHostIsDirect(String road) throws Exception {
        assertThat(program.run(road, "known.test", unrouted)).isEqualTo("direct");
    }

    @ParameterizedTest
    @FieldSource("ROADS")
    void aRefusalBehindTheGatewayFailsTheConnect(String road) throws Exception {
        assertThat(program.run(road, "known.test", unserved)).contains("ConnectException");
    }

    @ParameterizedTest
    @FieldSource("ROADS")
    void anotherPortOfAnUnknownNameStaysUnknown(String road) throws Exception {
        assertThat(program.run(road, "only.test", unrouted))
                .containsAnyOf("UnknownHostException", "UnresolvedAddressException", "ConnectException: only.test");
    }

    @ParameterizedTest
    @ValueSource(strings = {"KNOWN.Test", "known.test.", "alias.test", "127.0.0.1", "::ffff:127.0.0.1", "ONLY.test."})
    void theSpellingOfAHostDoesNotCount(String host) throws Exception {
        assertThat(program.run("Roads.socket", host, byName)).isEqualTo("slic");
        assertThat(program.run("Roads.channel", host, byName)).isEqualTo("slic");
        assertThat(program.run("Roads.unresolved", host, byName)).isEqualTo("slic");
    }

    @ParameterizedTest
    @ValueSource(strings = {"localhost", "LocalHost.", "", "127.0.0.1", "0.0.0.0", "::1", "[::1]", "::"})
    void localhostHasManyNames(String host) throws Exception {
        assertThat(program.run("Roads.socket", host, byLocalhost)).isEqualTo("slic");
    }

    @Test
    void aMadeUpAddressIsNotThisMachines() throws Exception {
        assertThat(program.run("Habits.isLoopback", "new.cluster.test", 0)).isEqualTo("false");
    }

    @Test
    void anUnroutedNameIsNotMadeUp() throws Exception {
        assertThat(program.run("Roads.socket", "other.test", byName))
                .isEqualTo("java.net.UnknownHostException: other.test");
    }

    @Test
    void tlsGoesOnTopAndChecksTheNameAskedFor() throws Exception {
        assertThat(program.run("Roads.sslSocket", "only.test", secure)).isEqualTo("slic");
    }

    @Test
    void rmiIsCarried() throws Exception {
        Registry registry = LocateRegistry.createRegistry(1099, null, network.behindGateway::createServerSocket);
        try {
            registry.bind("behind", registry);
            assertThat(program.run("Roads.rmi", "only.test", 1099)).isEqualTo("behind");
        } finally {
            UnicastRemoteObject.unexportObject(registry, true);
        }
    }

    @Test
    void aSocketKeepsWhatWasSetBeforeItConnected() throws Exception {
        assertThat(program.run("Habits.optionsSetFirst", "alias.test", byName))
                .isEqualTo("[1234, true, 7, true, alias.test, true]");
    }

    @Test
    void aSubclassIsAskedNothingWhileItIsBeingMade() throws Exception {
        assertThat(program.run("Habits.subclass", "only.test", byName)).isEqualTo("slic");
    }

    @Test
    void aChannelReportsTheAddressAskedFor() throws Exception {
        assertThat(program.run("Habits.channelAddresses", "only.test", byName)).isEqualTo("true");
    }

    @Test
    void aSelectReturnsOnlyWhenItsChannelIsReady() throws Exception {
        assertThat(program.run("Habits.emptySelects", "only.test", byName)).isEqualTo("0");
    }

    @Test
    void interruptsWorkAsOnAnySocket() throws Exception {
        assertThat(program.run("Habits.interruptedPlatformThread", "known.test", unrouted))
                .isEqualTo("direct true");
        assertThat(program.run("Habits.interruptedPlatformThread", "known.test", byName))
                .isEqualTo("slic true");
        assertThat(program.run("Habits.interruptedVirtualThread", "known.test", byName))
                .isEqualTo(program.run("Habits.interruptedVirtualThread", "known.test", unrouted))
                .isEqualTo("java.net.SocketException: Closed by interrupt true");
    }

    @Test
    void aServerSocketIsReal() throws Exception {
        assertThat(program.run("Habits.serverSocket", "localhost", 0)).isEqualTo("42");
    }

    @Test
    void theJdkIsNotOpenedToTheProgram() throws Exception {
        assertThat(program.run("Habits.reachIntoTheJdk", "", 0)).isEqualTo("closed");
    }
}
