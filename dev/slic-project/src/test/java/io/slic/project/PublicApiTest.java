package io.slic.project;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.cli.Main;
import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.lang.module.ModuleReference;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/** {@code docs/api.txt} is what users may rely on. After an addition, rewrite it with {@code -Dslic.writeApi=true}. */
class PublicApiTest {
    private static final Set<String> PROGRAMS = Set.of("slic-cli", "slic-bench");

    @Test
    void theListingIsCurrent() throws Exception {
        List<String> lines = new ArrayList<>();
        for (Path module : Checkout.libraries()) {
            listModule(
                    ModuleFinder.of(module.resolve("target/classes"))
                            .findAll()
                            .iterator()
                            .next(),
                    lines);
        }
        listCommand(new CommandLine(Main.class).getCommandSpec(), lines);

        Path listing = Checkout.ROOT.resolve("docs/api.txt");
        if (Boolean.getBoolean("slic.writeApi")) {
            Files.write(listing, lines);
        }
        assertThat(String.join("\n", lines))
                .isEqualToNormalizingNewlines(Files.readString(listing).strip());
    }

    /** A module with no descriptor is left out of the listing, so it must have no classes for users. */
    @Test
    void everyOtherModuleIsAProgramOrHasOnlyInternalPackages() throws IOException {
        for (Path module : Checkout.modulesWith("src/main/java")) {
            if (!Checkout.libraries().contains(module)
                    && !PROGRAMS.contains(module.getFileName().toString())) {
                assertThat(Checkout.files(module.resolve("src/main/java"), ".java"))
                        .map(module::relativize)
                        .allMatch(file -> file.toString().matches(".*\\b(internal\\b.*|package-info.java)"));
            }
        }
    }

    @ParameterizedTest
    @MethodSource("io.slic.project.Release#all")
    @Tag("upgrade")
    void everyCommandAndFlagOfAnEarlierReleaseIsStillThere(Release release) throws IOException {
        List<String> today = new ArrayList<>();
        listCommand(new CommandLine(Main.class).getCommandSpec(), today);
        Set<String> previous = flags(Files.readAllLines(release.file("api.txt")));
        assertThat(previous).contains("command slic tunnel -L VALUE", "command slic -v");
        assertThat(flags(today)).containsAll(previous);
    }

    /** Each spelling of each flag, with its command and whether it takes a value. */
    private static Set<String> flags(List<String> listing) {
        Set<String> flags = new TreeSet<>();
        String command = "";
        for (String line : listing) {
            if (line.startsWith("command ")) {
                command = line;
                flags.add(command);
            } else if (line.startsWith("    -")) {
                List<String> words = List.of(line.strip().split(" "));
                String value = words.getLast().startsWith("-") ? "" : " VALUE";
                for (String word :
                        words.stream().takeWhile(name -> name.startsWith("-")).toList()) {
                    flags.add(command + " " + word + value);
                }
            }
        }
        return flags;
    }

    private static void listModule(ModuleReference module, List<String> lines)
            throws IOException, ClassNotFoundException {
        Set<String> exported = new TreeSet<>();
        module.descriptor().exports().stream()
                .filter(export -> !export.isQualified())
                .forEach(export -> exported.add(export.source()));
        assertThat(exported).noneMatch(name -> name.contains("internal"));
        lines.add("module " + module.descriptor().name() + " exports " + exported);
        try (ModuleReader reader = module.open()) {
            for (String file : reader.list()
                    .filter(name -> name.matches("[^-]+\\.class"))
                    .sorted()
                    .toList()) {
                String name = file.replace(".class", "").replace('/', '.');
                Class<?> type = Class.forName(name, false, PublicApiTest.class.getClassLoader());
                if (exported.contains(type.getPackageName()) && isReachable(type)) {
                    listType(type, lines);
                }
            }
        }
    }

    private static boolean isReachable(Class<?> type) {
        return isVisible(type.getModifiers())
                && (type.getEnclosingClass() == null || isReachable(type.getEnclosingClass()));
    }

    private static boolean isVisible(int modifiers) {
        return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
    }

    private static void listType(Class<?> type, List<String> lines) {
        String supertypes = Stream.concat(
                        Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
                .filter(parent -> !parent.equals(Object.class))
                .map(Type::getTypeName)
                .collect(joining(", "));
        lines.add(type.toGenericString() + (supertypes.isEmpty() ? "" : " : " + withoutPackages(supertypes)));
        Stream.<Member[]>of(type.getDeclaredFields(), type.getDeclaredConstructors(), type.getDeclaredMethods())
                .flatMap(Arrays::stream)
                .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic())
                .map(member -> "    " + withoutPackages(describe(member).replace(type.getName() + ".", "")))
                .sorted()
                .forEach(lines::add);
    }

    private static String describe(Member member) {
        return switch (member) {
            case Field field -> field.toGenericString();
            case Method method -> method.toGenericString();
            default -> ((Constructor<?>) member).toGenericString();
        };
    }

    private static String withoutPackages(String signature) {
        return signature.replaceAll("\\b(?:[a-z]+\\.)+(?=[A-Z])", "");
    }

    private static void listCommand(CommandSpec command, List<String> lines) {
        lines.add("command " + command.qualifiedName());
        command.positionalParameters().forEach(parameter -> lines.add("    " + parameter.paramLabel()));
        command.options().stream()
                .map(option -> "    " + String.join(" ", option.names())
                        + (option.arity().max() > 0 ? " " + option.paramLabel() : ""))
                .sorted()
                .forEach(lines::add);
        command.subcommands().values().forEach(each -> listCommand(each.getCommandSpec(), lines));
    }
}
