package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(SlicExtension.class)
class SlicPairTest {
    @Test
    void eachSideGetsItsOwnOptions() throws IOException {
        SlicOptions noStreams = SlicOptions.builder().maxBidirectionalStreams(0).build();
        try (var pair = SlicPair.inMemory(SlicOptions.defaults(), noStreams)) {
            assertThatIOException().isThrownBy(pair.client()::openStream);
            pair.server().openStream().close();
        }
    }

    @Test
    void aFailedHandshakeLeavesNothingRunning() {
        var link = DuplexPair.inMemory();
        var broken = DuplexPair.of(FaultyConnection.of(link.client()).cutInputAt(3), link.server());
        assertThatIOException().isThrownBy(() -> SlicPair.over(broken));
    }

    @Test
    void worksOnTheModulePathWithoutJUnit(@TempDir Path folder) throws Exception {
        Path program = Files.writeString(folder.resolve("Bare.java"), """
                class Bare {
                    public static void main(String[] args) throws Exception {
                        try (var pair = io.slic.testkit.SlicPair.inMemory()) {
                            pair.client().ping();
                            System.out.print("answered");
                        }
                    }
                }""");
        Process child = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "--module-path=" + home(SlicConnection.class) + File.pathSeparator + home(SlicPair.class),
                        "--add-modules=io.slic.testkit",
                        program.toString())
                .redirectErrorStream(true)
                .start();
        assertThat(child.getInputStream().readAllBytes()).asString().endsWith("answered");
        assertThat(child.waitFor()).isZero();
    }

    private static Path home(Class<?> type) throws Exception {
        return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
    }
}
