package io.slic.bench;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What the distribution's program and the agent cost to start, over mutual TLS. The figures come from Linux's /proc. */
final class StartupLoad implements Load {
    private static final Path CLI = Processes.root().resolve("extras/slic-cli/target/dist");
    private static final Path AGENT = Processes.root().resolve("extras/slic-agent/target/slic-agent.jar");
    /** The JVM frees the compilers' memory at one interval of five seconds, and gives it back at the next. */
    private static final Duration SETTLING = Duration.ofSeconds(12);

    private static final double TICKS_A_SECOND = 100;

    /** Where the processor time of children that have ended stands in /proc/self/stat, after the name. */
    private static final int CHILDRENS_USER_TIME = 13;

    private final Path keys = Files.createTempDirectory("keys");
    private final String slic;
    private final String target;
    private final String gateway;

    /** A program that connects to nothing. */
    static final class Nothing {
        private Nothing() {}

        public static void main(String[] arguments) {}
    }

    StartupLoad() throws IOException, InterruptedException {
        Tasks.check(Files.exists(CLI) && Files.exists(AGENT), "run mvn -Pdist -DskipTests package first");
        try (Stream<Path> folders = Files.list(CLI)) {
            slic = folders.map(folder -> folder.resolve("bin/slic"))
                    .filter(Files::exists)
                    .findFirst()
                    .orElseThrow()
                    .toString();
        }
        var backend = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
        Tasks.start(() -> {
            while (true) {
                backend.accept().close();
            }
        });
        target = "127.0.0.1:" + backend.getLocalPort();
        Processes.run(slic, "keygen", keys.toString(), "--host", "127.0.0.1");
        gateway = Processes.awaitLine(
                start("server", "tunnel-server", "--listen", "127.0.0.1:0", "--allow", target), "listening on ");
    }

    @Override
    public Optional<Duration> fixedWarmUp() {
        return Optional.of(Duration.ZERO);
    }

    @Override
    public List<Figure> measure(Duration time) throws Exception {
        double connection = cpuSeconds(() -> start("client", "tunnel", gateway, "-W", target));
        double agent = cpuSeconds(() -> runNothing(
                        "-javaagent:" + AGENT + "=" + gateway + ",ca=ca.pem,cert=client.pem,key=client.key,route=db:1"))
                - cpuSeconds(() -> runNothing("-Dno.agent"));
        Process idle = start("client", "tunnel", gateway, "-L", "0:" + target);
        Processes.awaitLine(idle, "listening on ");
        Thread.sleep(SETTLING);
        Matcher resident = Pattern.compile("VmRSS:\\s*(\\d+)")
                .matcher(Files.readString(Path.of("/proc/" + idle.pid() + "/status")));
        Tasks.check(resident.find(), "the system does not tell a process's memory");
        idle.destroyForcibly().waitFor();
        return List.of(
                new Figure("-connection", connection, "CPU seconds"),
                new Figure("-idle", Long.parseLong(resident.group(1)) * 1024 / 1e6, "MB"),
                new Figure("-agent", agent, "CPU seconds"));
    }

    private Process start(String role, String... arguments) throws IOException {
        var builder = new ProcessBuilder(slic).directory(keys.toFile()).redirectError(ProcessBuilder.Redirect.INHERIT);
        builder.command().addAll(List.of(arguments));
        builder.command().addAll(List.of("--ca", "ca.pem", "--cert", role + ".pem", "--key", role + ".key"));
        return builder.start();
    }

    private Process runNothing(String flag) throws IOException {
        return new ProcessBuilder(
                        Processes.jdkTool("java"),
                        flag,
                        "-cp",
                        Processes.root()
                                .resolve("dev/slic-bench/target/classes")
                                .toString(),
                        Nothing.class.getName())
                .directory(keys.toFile())
                .start();
    }

    private static double cpuSeconds(Callable<Process> starter) throws Exception {
        long before = childrensTicks();
        Process process = starter.call();
        process.getOutputStream().close();
        Tasks.check(process.waitFor() == 0, "a program failed");
        return (childrensTicks() - before) / TICKS_A_SECOND;
    }

    private static long childrensTicks() throws IOException {
        String stat = Files.readString(Path.of("/proc/self/stat"));
        String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
        return Long.parseLong(fields[CHILDRENS_USER_TIME]) + Long.parseLong(fields[CHILDRENS_USER_TIME + 1]);
    }
}
