package io.slic.socket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slic.tcp.SlicServer;
import java.io.File;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;

/** An application server loads this library with an application, and wants both gone when the application is. */
class UnloadingTest {
    public record Application(int port) implements Callable<Integer> {
        @Override
        public Integer call() throws IOException {
            try (var sockets = new SlicSocketFactory("localhost:" + port + ",plaintext");
                    Socket socket = sockets.createSocket("db", 5432)) {
                socket.getOutputStream().write(7);
                return socket.getInputStream().read();
            }
        }
    }

    /** The JDK's caches hold a loader softly, which is no leak, so the trial needs a JVM that clears them at once. */
    @Test
    void aClosedFactoryLetsItsClassLoaderGo() throws Exception {
        Process trial = Jvm.start("-XX:SoftRefLRUPolicyMSPerMB=0", UnloadingTest.class.getName());
        try {
            assertThat(trial.waitFor()).isZero();
        } finally {
            trial.destroyForcibly();
        }
    }

    public static void main(String[] args) throws Exception {
        var ports = SlicServerSocketFactory.create();
        try (var gateway = SlicServer.builder().start(ports);
                var database = ports.createServerSocket(5432)) {
            Call.run(() -> {
                while (true) {
                    try (Socket socket = database.accept()) {
                        socket.getOutputStream().write(socket.getInputStream().read());
                    }
                }
            });
            int port = ((InetSocketAddress) gateway.address()).getPort();
            // Threads that the JDK starts on first use must not start under the loader.
            assertThat(new Application(port).call()).isEqualTo(7);
            WeakReference<ClassLoader> loader = deploy(port);
            await().atMost(Duration.ofSeconds(8))
                    .pollInterval(Duration.ofMillis(300))
                    .until(() -> {
                        System.gc();
                        return loader.refersTo(null);
                    });
        }
    }

    /** The loader is not closed: a thread left behind would die of a missing class, and hide the leak. */
    private static WeakReference<ClassLoader> deploy(int port) throws Exception {
        List<URL> path = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            path.add(Path.of(entry).toUri().toURL());
        }
        var loader = new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        var application = (Callable<?>) loader.loadClass(Application.class.getName())
                .getConstructor(int.class)
                .newInstance(port);
        assertThat(application.call()).isEqualTo(7);
        return new WeakReference<>(loader);
    }
}
