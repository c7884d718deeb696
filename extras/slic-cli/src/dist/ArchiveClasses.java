import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Stores the classes that one tunnelled connection loads in the runtime's class data archive, from which they start
 * faster. It takes the distribution's folder and a folder to work in, and talks only to loopback.
 */
final class ArchiveClasses {
    private final Path home;
    private final Path work;

    private ArchiveClasses(Path home, Path work) {
        this.home = home;
        this.work = work;
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        new ArchiveClasses(Path.of(arguments[0]), Path.of(arguments[1])).run();
    }

    private void run() throws IOException, InterruptedException {
        await(java("io.slic.cli.Main keygen . --host 127.0.0.1"));
        try (var backend = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
            backend.setSoTimeout(60_000);
            String target = "127.0.0.1:" + backend.getLocalPort();
            Process server = java("io.slic.cli.Main tunnel-server --listen 127.0.0.1:0 --allow " + target + tls("server"));
            try {
                String address = server.inputReader().readLine().substring("listening on ".length());
                Process client = java("-XX:DumpLoadedClassList=classes io.slic.cli.Main tunnel " + address
                        + " --resume 1m --proxy none -W " + target + tls("client"));
                client.getOutputStream().write(1);
                client.getOutputStream().close();
                try (Socket socket = backend.accept()) {
                    socket.getInputStream().transferTo(socket.getOutputStream());
                }
                await(client);
            } finally {
                server.destroyForcibly();
            }
        }
        await(java("-Xshare:dump -XX:SharedClassListFile=classes -Xlog:disable"));
    }

    private static String tls(String role) {
        return " --ca ca.pem --cert " + role + ".pem --key " + role + ".key";
    }

    private Process java(String arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                home.resolve("runtime/bin/java").toString(), "-cp", home.resolve("lib/slic.jar").toString()));
        command.addAll(List.of(arguments.split(" ")));
        return new ProcessBuilder(command)
                .directory(work.toFile())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
    }

    private static void await(Process process) throws IOException, InterruptedException {
        process.getInputStream().transferTo(System.out);
        if (process.waitFor() != 0) {
            throw new IOException("the runtime failed with status " + process.exitValue());
        }
    }
}
