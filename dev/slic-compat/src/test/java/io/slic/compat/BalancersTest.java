package io.slic.compat;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Jedis;

/** The gateway behind real proxies. Their timeouts of about a minute are two seconds here, and ours is scaled alike. */
@Tag("servers")
@Timeout(240)
class BalancersTest {
    private static final String IDLE = " --idle-timeout 1s ";

    @TempDir
    Path temp;

    @ParameterizedTest
    @ValueSource(strings = {"nginx", "haproxy"})
    void aWebSocketOutlivesIdlenessAndAReloadUnderLoad(String program) throws Exception {
        Slic slic = Slic.withKeysIn(temp);
        int front = Loopback.freePort();
        try (Server redis = Server.redis(temp);
                Child gateway = slic.start("tunnel-server --listen ws://127.0.0.1:0/slic --allow 127.0.0.1:"
                        + redis.port() + IDLE + Slic.SERVER_TLS);
                Child proxy = (program.equals("nginx")
                                ? nginx(front, gateway.announcedPort())
                                : haproxy(front, gateway.announcedPort()))
                        .awaitListening(front)) {
            String dial = "tunnel wss://127.0.0.1:" + front + "/slic --ws-ca ca.pem --resume 1m -L 0:127.0.0.1:"
                    + redis.port() + IDLE + Slic.CLIENT_TLS;
            try (Child stranger = slic.start(dial)) {
                stranger.awaitOutput("403 Forbidden");
            }
            try (Child tunnel = slic.start(dial + " --ws-header Token:secret");
                    var client = new Jedis("127.0.0.1", tunnel.announcedPort(), 30_000)) {
                assertThat(client.blpop(5, "nothing")).isNull();
                assertThat(tunnel.output()).doesNotContain("suspended");

                Child.run(temp, "sh", "-c", "kill -" + (program.equals("nginx") ? "HUP " : "USR2 ") + proxy.pid());
                String block = "x".repeat(100_000);
                for (long count = 1; !tunnel.output().contains("resumed"); count++) {
                    assertThat(client.incr("count")).isEqualTo(count);
                    assertThat(client.echo(block)).isEqualTo(block);
                }
                assertThat(client.ping()).isEqualTo("PONG");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"send-proxy", "send-proxy-v2"})
    void theClientsAddressPassesFromOneHaproxyToAnother(String version) throws Exception {
        Slic slic = Slic.withKeysIn(temp);
        int front = Loopback.freePort();
        int target = Loopback.freePort();
        try (Child gateway = slic.start("tunnel-server --listen 127.0.0.1:0 --accept-proxy 127.0.0.1 --allow 127.0.0.1:"
                        + target + " --send-proxy 127.0.0.0/8:* " + Slic.SERVER_TLS);
                Child proxy = startHaproxy("""
                        listen front
                            bind 127.0.0.1:%d
                            server gateway 127.0.0.1:%d %s
                        frontend target
                            mode http
                            bind 127.0.0.1:%d accept-proxy
                            http-request return status 200 content-type text/plain lf-string %%[src]
                        """.formatted(front, gateway.announcedPort(), version, target))
                        .awaitListening(front);
                var network = new RoamingNetwork(front, Integer.MAX_VALUE);
                Child tunnel = slic.tunnel(network.port(), "127.0.0.1", target)) {
            assertThat(Child.run(
                            temp, "curl", "-q", "-sSf", "--noproxy", "*", "http://127.0.0.1:" + tunnel.announcedPort()))
                    .isEqualTo("127.0.0.2");
            assertThat(proxy.isAlive()).isTrue();
        }
    }

    private Child nginx(int front, int gateway) throws IOException {
        Files.writeString(temp.resolve("nginx.conf"), """
                daemon off; pid nginx.pid; worker_shutdown_timeout 1s; events {}
                http {
                  access_log off;
                  client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t;
                  server {
                    listen 127.0.0.1:%d ssl; ssl_certificate server.pem; ssl_certificate_key server.key;
                    location /slic {
                      if ($http_token != secret) { return 403; }
                      proxy_pass http://127.0.0.1:%d; proxy_http_version 1.1; proxy_read_timeout 2s;
                      proxy_set_header Upgrade $http_upgrade; proxy_set_header Connection upgrade;
                    }
                  }
                }
                """.formatted(front, gateway));
        return Child.start(
                temp, List.of(Child.serverProgram("nginx"), "-e", "stderr", "-p", temp + "/", "-c", "nginx.conf"));
    }

    private Child haproxy(int front, int gateway) throws IOException {
        Files.writeString(
                temp.resolve("both.pem"),
                Files.readString(temp.resolve("server.pem")) + Files.readString(temp.resolve("server.key")));
        return startHaproxy("""
                listen front
                    mode http
                    timeout tunnel 2s
                    bind 127.0.0.1:%d ssl crt both.pem
                    http-request deny unless { req.hdr(token) secret }
                    server gateway 127.0.0.1:%d
                """.formatted(front, gateway));
    }

    private Child startHaproxy(String sections) throws IOException {
        Files.writeString(temp.resolve("haproxy.cfg"), """
                global
                    hard-stop-after 1s
                    maxconn 100
                defaults
                    timeout connect 5s
                    timeout client 30s
                    timeout server 30s
                """ + sections);
        return Child.start(temp, List.of(Child.serverProgram("haproxy"), "-W", "-f", "haproxy.cfg"));
    }
}
