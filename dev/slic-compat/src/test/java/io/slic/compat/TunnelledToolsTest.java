package io.slic.compat;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Unmodified clients and servers, with a tunnel over mutual TLS between them. */
@Tag("servers")
@Timeout(240)
class TunnelledToolsTest {
    @TempDir
    Path temp;

    private interface Visit {
        void through(String port) throws Exception;
    }

    @Test
    void curlFetchesFromNginx() throws Exception {
        byte[] content = new byte[5 << 20];
        new Random(1).nextBytes(content);
        Files.write(temp.resolve("file"), content);
        int port = Loopback.freePort();
        Files.writeString(temp.resolve("nginx.conf"), """
                daemon off; master_process off; pid nginx.pid;
                events {}
                http {
                    access_log off;
                    client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t;
                    uwsgi_temp_path t; scgi_temp_path t;
                    server { listen 127.0.0.1:%d; root .; }
                }
                """.formatted(port));
        List<String> nginx =
                List.of(Child.serverProgram("nginx"), "-e", "stderr", "-p", temp + "/", "-c", "nginx.conf");
        visit(new Server(port, Child.start(temp, nginx).awaitListening(port)), local -> {
            String url = "http://127.0.0.1:" + local + "/file";
            // The second fetch makes no new connection.
            assertThat(run("curl", "-q", "-sSf", "--noproxy", "*", "-w", "%{num_connects}", "-oa", url, "-ob", url))
                    .isEqualTo("10");
            assertThat(temp.resolve("a")).hasBinaryContent(content);
            assertThat(temp.resolve("b")).hasBinaryContent(content);
        });
    }

    @Test
    void redisCliTalksToRedis() throws Exception {
        visit(Server.redis(temp), local -> {
            assertThat(run("redis-cli", "-p", local, "-r", "500", "incr", "n")).hasLineCount(500);
            assertThat(run("redis-cli", "-p", local, "get", "n")).isEqualTo("500");
        });
    }

    @Test
    void psqlQueriesPostgres() throws Exception {
        String psql = Postgres.program("psql").toString();
        String query = "select generate_series(1, 100000)";
        visit(
                Server.postgres(temp),
                local -> assertThat(run(psql, "-XAt", "-h", "127.0.0.1", "-p", local, "-U", "postgres", "-c", query))
                        .hasLineCount(100_000)
                        .endsWith("\n100000"));
    }

    /** Stops the server afterwards. */
    private void visit(Server server, Visit visit) throws Exception {
        try (server) {
            Slic slic = Slic.withKeysIn(temp);
            try (Child gateway = slic.gateway("backend", server.port());
                    Child tunnel = slic.tunnel(gateway.announcedPort(), "backend", server.port())) {
                visit.through(Integer.toString(tunnel.announcedPort()));
            }
        }
    }

    private String run(String... command) throws IOException {
        return Child.run(temp, command);
    }
}
