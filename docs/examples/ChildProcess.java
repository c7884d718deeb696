// Streams to a child process over its standard input and output.
import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.DuplexConnection;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import java.nio.file.Path;
import java.util.Locale;

public class ChildProcess {
    public static void main(String[] args) throws Exception {
        if (args.length == 0) {
            runParent();
        } else {
            runChild();
        }
    }

    private static void runParent() throws Exception {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        String self = System.getProperty("jdk.launcher.sourcefile", "ChildProcess");
        Process child = new ProcessBuilder(java, "-cp", System.getProperty("java.class.path"), self, "child")
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try (var connection = SlicConnection.client(DuplexConnection.of(child), SlicOptions.defaults());
                var stream = connection.openStream()) {
            stream.output().write("quiet words".getBytes(UTF_8));
            stream.output().close();
            System.out.println(new String(stream.input().readAllBytes(), UTF_8));
        }
        System.out.println("the child exited with " + child.waitFor());
    }

    /** Standard output now carries frames, so the child must print nothing else there. */
    private static void runChild() throws Exception {
        var pipes = DuplexConnection.of(System.in, System.out);
        try (var connection = SlicConnection.server(pipes, SlicOptions.defaults())) {
            connection.serve(stream -> {
                String text = new String(stream.input().readAllBytes(), UTF_8);
                stream.output().write(text.toUpperCase(Locale.ROOT).getBytes(UTF_8));
            });
        }
    }
}
