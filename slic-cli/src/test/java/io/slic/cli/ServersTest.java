package io.slic.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Unmodified clients and servers, with a tunnel over mutual TLS between them. */
@Tag("servers")
class ServersTest {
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
        int port = Backend.freePort();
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
        String nginx = Files.isExecutable(Path.of("/usr/sbin/nginx")) ? "/usr/sbin/nginx" : "nginx";
        Process server = start("server.log", nginx, "-e", "stderr", "-p", temp + "/", "-c", "nginx.conf");
        visit(server, port, local -> {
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
        int port = Backend.freePort();
        Process server = start("server.log", "redis-server", "--bind", "127.0.0.1", "--port", "" + port, "--save", "");
        visit(server, port, local -> {
            assertThat(run("redis-cli", "-p", local, "-r", "500", "incr", "n")).hasLineCount(500);
            assertThat(run("redis-cli", "-p", local, "get", "n")).isEqualTo("500");
        });
    }

    @Test
    void psqlQueriesPostgres() throws Exception {
        try (Postgres server = Postgres.start(temp)) {
            String psql = Postgres.program("psql").toString();
            String query = "select generate_series(1, 100000)";
            tunnel(
                    server.port(),
                    local -> assertThat(
                                    run(psql, "-XAt", "-h", "127.0.0.1", "-p", local, "-U", "postgres", "-c", query))
                            .hasLineCount(100_000)
                            .endsWith("\n100000"));
        }
    }

    private void visit(Process server, int port, Visit visit) throws Exception {
        try {
            await().until(() -> !server.isAlive() || Backend.isListening(port));
            assertThat(server.isAlive())
                    .as(Files.readString(temp.resolve("server.log")))
                    .isTrue();
            tunnel(port, visit);
        } finally {
            server.destroyForcibly().waitFor();
        }
    }

    private void tunnel(int port, Visit visit) throws Exception {
        assertThat(Outcome.of("keygen", temp.toString(), "--host", "127.0.0.1").status())
                .isZero();
        try (Program server = Program.start(
                        temp,
                        "tunnel-server --listen 127.0.0.1:0 --allow 127.0.0.1:%d --cert server.pem --key server.key --ca ca.pem",
                        port);
                Program client = Program.start(
                        temp,
                        "tunnel 127.0.0.1:%d -L 0:127.0.0.1:%d --cert client.pem --key client.key --ca ca.pem",
                        server.nextPort(),
                        port)) {
            visit.through(Integer.toString(client.nextPort()));
        }
    }

    private String run(String... command) throws Exception {
        Process process = start("client.log", command);
        try {
            int status = process.waitFor();
            String output = Files.readString(temp.resolve("client.log")).strip();
            assertThat(status).as(output).isZero();
            return output;
        } finally {
            process.destroyForcibly();
        }
    }

    private Process start(String log, String... command) throws IOException {
        return new ProcessBuilder(command)
                .directory(temp.toFile())
                .redirectErrorStream(true)
                .redirectOutput(temp.resolve(log).toFile())
                .start();
    }
}
