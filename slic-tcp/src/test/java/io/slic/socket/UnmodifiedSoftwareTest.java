package io.slic.socket;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.Serializable;
import java.net.Proxy;
import java.net.Socket;
import java.rmi.Remote;
import java.rmi.RemoteException;
import java.rmi.registry.LocateRegistry;
import java.rmi.registry.Registry;
import java.rmi.server.RMIClientSocketFactory;
import java.rmi.server.RMIServerSocketFactory;
import java.rmi.server.UnicastRemoteObject;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import javax.net.SocketFactory;
import mockwebserver3.Dispatcher;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class UnmodifiedSoftwareTest {
    private static final int CALLERS = 4;

    public interface Meeting extends Remote {
        /** Returns once every caller is in it, so each needs a socket of its own. */
        String attend(String name) throws RemoteException;
    }

    /** RMI sends this inside each stub, so it has to find the real factory where it lands. */
    record OverSlic() implements RMIClientSocketFactory, Serializable {
        static volatile SocketFactory sockets;

        @Override
        public Socket createSocket(String host, int port) throws IOException {
            return sockets.createSocket(host, port);
        }
    }

    @Test
    void rmiLooksUpAndCallsAnObjectOnAnotherPort() throws Exception {
        try (var link = new OneConnection()) {
            OverSlic.sockets = link.sockets;
            RMIServerSocketFactory serverSockets = link.serverSockets::createServerSocket;
            var everyone = new CyclicBarrier(CALLERS);
            Meeting meeting = name -> {
                meet(everyone);
                return "hello, " + name;
            };
            Registry registry = LocateRegistry.createRegistry(1099, new OverSlic(), serverSockets);
            try {
                Remote stub = UnicastRemoteObject.exportObject(meeting, 2001, new OverSlic(), serverSockets);
                Registry remote = LocateRegistry.getRegistry("localhost", 1099, new OverSlic());
                remote.bind("meeting", stub);
                var found = (Meeting) remote.lookup("meeting");
                List<Call<String>> calls = new ArrayList<>();
                for (int caller = 0; caller < CALLERS; caller++) {
                    String name = "caller " + caller;
                    calls.add(Call.on(Thread.ofPlatform(), () -> found.attend(name)));
                }
                for (int caller = 0; caller < CALLERS; caller++) {
                    assertThat(calls.get(caller).result()).isEqualTo("hello, caller " + caller);
                }
            } finally {
                UnicastRemoteObject.unexportObject(meeting, true);
                UnicastRemoteObject.unexportObject(registry, true);
            }
            assertThat(link.socketsCarried()).isGreaterThan(CALLERS);
        }
    }

    @ParameterizedTest
    @CsvSource({"HTTP_1_1, false", "HTTP_1_1, true", "HTTP_2, true"})
    void okHttpCallsMockWebServer(Protocol protocol, boolean tls) throws Exception {
        try (var link = new OneConnection();
                var web = new MockWebServer()) {
            var builder = new OkHttpClient.Builder()
                    .socketFactory(link.sockets)
                    .proxy(Proxy.NO_PROXY)
                    .protocols(protocol == Protocol.HTTP_2 ? List.of(protocol, Protocol.HTTP_1_1) : List.of(protocol));
            if (tls) {
                var identity = new HeldCertificate.Builder()
                        .addSubjectAlternativeName("localhost")
                        .build();
                var keys = new HandshakeCertificates.Builder()
                        .heldCertificate(identity)
                        .addTrustedCertificate(identity.certificate())
                        .build();
                web.useHttps(keys.sslSocketFactory());
                builder.sslSocketFactory(keys.sslSocketFactory(), keys.trustManager());
            }
            OkHttpClient http = builder.build();
            var everyone = new CyclicBarrier(CALLERS);
            web.setDispatcher(new Dispatcher() {
                @Override
                public MockResponse dispatch(RecordedRequest request) {
                    meet(everyone);
                    return new MockResponse.Builder()
                            .body(request.getBody().utf8())
                            .build();
                }
            });
            web.setServerSocketFactory(link.serverSockets);
            web.start();

            String url = (tls ? "https" : "http") + "://localhost:" + web.getPort();
            postAtOnce(http, url, protocol);
            long sockets = link.socketsCarried();
            assertThat(sockets).isGreaterThanOrEqualTo(protocol == Protocol.HTTP_2 ? 1 : CALLERS);
            postAtOnce(http, url, protocol);
            assertThat(link.socketsCarried())
                    .as("pooled sockets pass OkHttp's health check")
                    .isEqualTo(sockets);
            http.connectionPool().evictAll();
        }
    }

    private static void postAtOnce(OkHttpClient http, String url, Protocol protocol) throws Exception {
        List<Call<Boolean>> calls = new ArrayList<>();
        for (int caller = 0; caller < CALLERS; caller++) {
            String text = ("caller " + caller).repeat(20_000);
            var request = new Request.Builder()
                    .url(url)
                    .post(RequestBody.create(text, null))
                    .build();
            calls.add(Call.on(Thread.ofPlatform(), () -> {
                try (Response response = http.newCall(request).execute()) {
                    assertThat(response.protocol()).isEqualTo(protocol);
                    return response.body().string().equals(text);
                }
            }));
        }
        for (var call : calls) {
            assertThat(call.result()).isTrue();
        }
    }

    private static void meet(CyclicBarrier barrier) {
        try {
            barrier.await();
        } catch (Exception broken) {
            throw new IllegalStateException(broken);
        }
    }
}
