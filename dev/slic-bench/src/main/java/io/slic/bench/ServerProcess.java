package io.slic.bench;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;

/** A contender's server in a JVM of its own, which answers each line of its standard input and ends with that input. */
record ServerProcess(Process process, InetSocketAddress address) {
    private static final String ANSWER = "answer ";
    private static final String ON_STAGE = "on-stage";
    private static final String OFF_STAGE = "off-stage";

    static ServerProcess start(Workload workload, String contender) throws IOException, InterruptedException {
        Process process = Jvms.command(
                        workload, contender, "-server", System.getProperty("java.io.tmpdir"), ServerProcess.class)
                .start();
        int port = Integer.parseInt(Processes.awaitLine(process, ANSWER));
        return new ServerProcess(process, new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    }

    ProcessHandle handle() {
        return process.toHandle();
    }

    long read(Gauge gauge) throws IOException {
        return Long.parseLong(ask(gauge.name()));
    }

    void setOnStage(boolean onStage) throws IOException {
        ask(onStage ? ON_STAGE : OFF_STAGE);
    }

    /** Lets the JVM end by itself, so that a profiler in it writes its file. */
    void stop() throws IOException, InterruptedException {
        process.getOutputStream().close();
        process.waitFor();
    }

    private String ask(String command) throws IOException {
        Processes.tell(process, command);
        return Processes.awaitLine(process, ANSWER);
    }

    /** The server's JVM. */
    public static void main(String[] arguments) {
        try {
            Contender contender = Workload.valueOf(arguments[0]).contender(arguments[1]);
            System.out.println(ANSWER + contender.listen().getPort());
            var commands = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
            for (String command; (command = commands.readLine()) != null; ) {
                System.out.println(ANSWER + obey(command, contender));
            }
        } catch (Exception | Error e) {
            Tasks.fail(e);
        }
        Tasks.finish();
        System.exit(0);
    }

    private static String obey(String command, Contender contender) throws IOException {
        switch (command) {
            case ON_STAGE, OFF_STAGE -> contender.setOnStage(command.equals(ON_STAGE));
            default -> {
                return Long.toString(Gauge.valueOf(command).read());
            }
        }
        return "";
    }
}
