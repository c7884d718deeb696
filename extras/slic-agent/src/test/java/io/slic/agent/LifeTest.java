package io.slic.agent;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.agent.program.Leaver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How the agent starts, shares a JVM with the program, and ends. */
@Tag("jar")
class LifeTest {
    private final Network network = new Network();

    @TempDir
    Path folder;

    @AfterEach
    void stop() throws IOException {
        network.close();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''                                        | give a gateway and routes
            127.0.0.1:1,plaintext                     | no route=
            route=db:5432                             | HOST:PORT
            127.0.0.1:1,route=db                      | 'db' is not HOST:PORT
            127.0.0.1:1,rout=db:5432                  | rout
            127.0.0.1:1,ca=absent.pem,route=db:5432   | absent.pem
            127.0.0.1:1,ca=garbage.pem,route=db:5432  | garbage.pem
            127.0.0.1:1,proxy=ftp://x,route=db:5432   | proxy
            unix:gateway.sock,route=db:5432           | Unix
            unix:g,plaintext,proxy=http://x,route=d:1 | takes no proxy
            """)
    void aMistakeStopsTheJvmWithOneLine(String text, String complaint) throws Exception {
        Files.writeString(folder.resolve("garbage.pem"), "no certificate\n");
        try (var program = AgentJvm.program(folder, text)) {
            assertStoppedWith(program, complaint);
        }
    }

    @Test
    void aSecondAgentIsAMistake() throws Exception {
        String text = "127.0.0.1:1,plaintext,route=db:5432";
        try (var program = AgentJvm.program(folder, text, "-javaagent:" + AgentJvm.JAR + "=" + text)) {
            assertStoppedWith(program, "given twice");
        }
    }

    @Test
    void aJava8JvmCanLoadTheEntryPointToBeToldThatItIsTooOld() throws IOException {
        try (var jar = new ZipFile(AgentJvm.JAR.toFile())) {
            byte[] entryPoint = jar.getInputStream(jar.getEntry("io/slic/agent/internal/Premain.class"))
                    .readAllBytes();
            assertThat(entryPoint[7]).as("the class file's major version").isEqualTo((byte) 52);
        }
    }

    @Test
    void theJarAddsNothingToTheClassPathButItsOwnPackage() throws IOException {
        try (var jar = new ZipFile(AgentJvm.JAR.toFile())) {
            assertThat(jar.stream()
                            .filter(entry -> !entry.isDirectory())
                            .map(ZipEntry::getName)
                            .filter(name -> !name.startsWith("io/slic/agent/internal/")))
                    .containsExactlyInAnyOrder("META-INF/MANIFEST.MF", "META-INF/slic-agent/NOTICE");
        }
    }

    @Test
    void theProgramMayStillConfigureTheJdkInMain() throws Exception {
        int port = network.serve(Network::page);
        String text = network.gateway(folder) + ",route=only.test:" + port;
        try (var program = AgentJvm.program(folder, text)) {
            assertThat(program.run("Habits.configureInMain", "only.test", port))
                    .isEqualTo("[slic, OwnLogManager, [TLSv1.3], false]");
            program.assertEndsQuietly();
        }
    }

    @Test
    void withNoFilesTheProgramMayAlsoChooseTrustAndTheIpStackInMain() throws Exception {
        int port = network.serve(Network::page);
        String gateway = network.gateway(folder).replaceFirst(",.*", "");
        Network.trustStore(folder);
        try (var program = AgentJvm.program(folder, gateway + ",route=127.9.0.0/16:*,route=only.test:" + port)) {
            assertThat(program.run("Habits.trustAndIpv4InMain", "only.test", port))
                    .isEqualTo("slic 0.0.0.0");
        }
    }

    @Test
    void theProgramMayUseSlicAndASocketImplFactoryOfItsOwn() throws Exception {
        int routed = network.serve(Network::page);
        int unrouted = network.serve(Network::page);
        String gateway = network.plainGateway();
        try (var program = AgentJvm.program(
                folder,
                gateway + ",plaintext,route=only.test:" + routed,
                "--add-opens=java.base/java.net=ALL-UNNAMED")) {
            assertThat(program.run("Habits.ownImplFactory", "known.test", unrouted))
                    .isEqualTo("direct 1");
            assertThat(program.run("Roads.socket", "only.test", routed)).isEqualTo("slic");
            assertThat(program.run("Habits.ownSlic", gateway, routed)).isEqualTo("slic");
            assertThat(network.gatewayConnections).hasValue(2);
            program.assertEndsQuietly();
        }
    }

    @Test
    void theBaseModuleIsEnough() throws Exception {
        int port = network.serve(Network::page);
        String text = network.plainGateway() + ",plaintext,route=only.test:" + port;
        try (var program = AgentJvm.program(folder, text, "--limit-modules=java.base,java.instrument")) {
            assertThat(program.run("Program.firstByte", "only.test", port)).isEqualTo("H");
            program.assertEndsQuietly();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"return", "exit"})
    void noByteIsLostAtExit(String how) throws Exception {
        var endings = new LinkedBlockingQueue<String>();
        int port = network.serve((socket, way) -> {
            try {
                long total = 0;
                for (int count; (count = socket.getInputStream().readNBytes(20_000).length) > 0; total += count) {
                    LockSupport.parkNanos(2_000_000); // A slow reader, so that bytes are under way at the exit.
                }
                endings.add(way + " " + total);
            } catch (IOException failure) {
                endings.add(failure.toString());
            }
        });
        String text = network.gateway(folder) + ",route=only.test:" + port;
        try (var leaver = new AgentJvm(folder, text, Leaver.class.getName(), String.valueOf(port), how)) {
            leaver.assertEndsQuietly();
        }
        for (int connection = 0; connection < Leaver.CONNECTIONS; connection++) {
            assertThat(endings.poll(30, SECONDS)).isEqualTo("slic " + Leaver.BYTES);
        }
    }

    private static void assertStoppedWith(AgentJvm program, String complaint) throws Exception {
        assertThat(program.finish()).isEqualTo(1);
        assertThat(program.restOfOutput()).isEmpty();
        assertThat(program.errors())
                .singleElement()
                .asString()
                .startsWith("slic-agent: ")
                .contains(complaint)
                .doesNotContain("Exception");
    }
}
