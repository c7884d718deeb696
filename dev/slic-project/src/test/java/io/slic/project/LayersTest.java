package io.slic.project;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.simpleName;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which packages may use which. The program and the agent have no module descriptor to hold them to it. */
class LayersTest {
    private static JavaClasses classes;

    @BeforeAll
    static void readTheModules() throws IOException {
        classes = new ClassFileImporter()
                .importPaths(Checkout.modulesWith("src/main/java").stream()
                        .filter(module -> !module.getParent().endsWith("dev"))
                        .map(module -> module.resolve("target/classes"))
                        .filter(Files::exists)
                        .toList());
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            support,  support
            wire,     wire support
            protocol, protocol wire support
            loop,     loop support
            io,       io loop protocol wire spi support
            blocking, blocking io loop protocol wire spi support
            """)
    void aLayerOfTheCoreUsesOnlyThoseBelowIt(String layer, String allowed) {
        noClasses()
                .that()
                .resideInAPackage("io.slic.internal." + layer)
                .should()
                .dependOnClassesThat(resideInAPackage("io.slic..")
                        .and(not(resideInAnyPackage(packages("io.slic.internal.", allowed)))))
                .check(classes);
    }

    @Test
    void theDriversKnowOnlyTheLinksOfTheSpi() {
        noClasses()
                .that()
                .resideInAPackage("io.slic.internal.io")
                .should()
                .dependOnClassesThat(resideInAPackage("io.slic.internal.spi").and(not(simpleName("Link"))))
                .check(classes);
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            tcp,     internal.loop internal.spi internal.support
            socket,  internal.loop internal.spi internal.support tcp.internal.dial tcp.internal.forward tcp.internal.tls
            testkit, internal.spi internal.support rpc.internal.spi
            rpc,     internal.loop internal.spi internal.support internal.wire tcp.internal.spi
            grpc,    internal.loop internal.spi internal.support rpc.internal.spi tcp.internal.spi
            cli,     internal.spi internal.support socket.internal.settings tcp.internal.dial tcp.internal.forward tcp.internal.link tcp.internal.server tcp.internal.tls
            agent,   internal.loop internal.spi internal.support socket.internal.. tcp.internal.dial tcp.internal.forward
            """)
    void aModuleUsesOnlyTheseInternalsOfOthers(String module, String allowed) {
        String own = "io.slic." + module + "..";
        noClasses()
                .that()
                .resideInAPackage(own)
                .should()
                .dependOnClassesThat(resideInAPackage("io.slic..internal..")
                        .and(not(resideInAPackage(own)))
                        .and(not(resideInAnyPackage(packages("io.slic.", allowed)))))
                .check(classes);
    }

    @ParameterizedTest
    @CsvSource({"io.slic.internal", "io.slic.tcp.internal", "io.slic.rpc.internal"})
    void internalPackagesFormNoCycle(String parent) {
        slices().matching(parent + ".(*)").should().beFreeOfCycles().check(classes);
    }

    private static String[] packages(String prefix, String names) {
        return Arrays.stream(names.split(" ")).map(prefix::concat).toArray(String[]::new);
    }
}
