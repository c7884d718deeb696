package io.slic.rpc;

import static io.slic.rpc.Fixtures.LONG;
import static io.slic.rpc.Fixtures.eventually;
import static io.slic.rpc.Fixtures.inBackground;
import static io.slic.rpc.Fixtures.text;
import static io.slic.rpc.TestWire.HEX;
import static io.slic.rpc.TestWire.join;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.rpc.internal.wire.TimeLeft;
import io.slic.tcp.OutcomeUnknownException;
import io.slic.testkit.DuplexPair;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** Our client and our server each take IceRPC's place in its recorded conversations, and must say what it said. */
class CaptureReplayTest {
    static final List<String> CAPTURES = List.of(
            "call",
            "callback",
            "cancel",
            "client-shutdown",
            "compressed",
            "errors",
            "fields",
            "one-way",
            "protobuf",
            "server-shutdown");

    private static final TraceContext TRACE = new TraceContext(
            "00-2d4e1b11cff01c3e5e54a538a902d973-8170e8d01d7fc8a6-01", "s=1", List.of(Map.entry("b", "v")));

    @AutoClose
    private final Fixtures fixtures = new Fixtures();

    private final DuplexPair transport = fixtures.own(DuplexPair.inMemory());
    private final Instant deadline = Instant.now().plusSeconds(600).truncatedTo(ChronoUnit.MILLIS);

    @ParameterizedTest
    @FieldSource("CAPTURES")
    void ourClient(String name) throws Exception {
        var replay = new Replay(name, this::renewDeadline, true, transport.server());
        var client = inBackground(() -> {
            var slic = SlicConnection.client(transport.client(), SlicOptions.defaults());
            return act(name, RpcConnection.open(slic, Fixtures.ECHO), replay);
        });
        check(replay, client);
    }

    @ParameterizedTest
    @FieldSource("CAPTURES")
    void ourServer(String name) throws Exception {
        var replay = new Replay(name, this::renewDeadline, false, transport.client());
        var server = inBackground(() -> {
            var slic = SlicConnection.server(transport.server(), SlicOptions.defaults());
            RpcConnection connection = RpcConnection.open(slic, service(name));
            slic.whenEnded().join();
            return connection.shutdown(LONG);
        });
        check(replay, server);
    }

    private static void check(Replay replay, CompletableFuture<Boolean> shutDownCleanly) throws IOException {
        try {
            replay.play();
        } finally {
            shutDownCleanly.getNow(true); // The application's own failure explains more.
        }
        assertThat(shutDownCleanly.join()).isTrue();
        Map<Long, String> said = new HashMap<>(replay.whatOursSaid());
        // IceRPC skips our field for the time that is left.
        said.replaceAll((id, text) -> text.replaceFirst(", " + TimeLeft.FIELD + "=\\p{XDigit}{32}", ""));
        assertThat(said).hasSizeGreaterThan(1).isEqualTo(replay.whatWasRecorded());
    }

    /** The recorded deadline has passed. */
    private String renewDeadline(String recording) {
        long ticks = deadline.toEpochMilli() * 10_000 + 621_355_968_000_000_000L;
        return recording.replace("82561737135fdf08", HEX.toHexDigits(Long.reverseBytes(ticks)));
    }

    private boolean act(String name, RpcConnection server, Replay replay) throws Exception {
        switch (name) {
            case "call" -> assertThat(reply(server, echo("echo", "hello"))).isEqualTo("hello");
            case "callback" -> assertThat(reply(server, echo("callback", ""))).isEqualTo("back");
            case "cancel" -> {
                var sent = inBackground(() -> {
                    replay.awaitRequest(0);
                    return true;
                });
                assertThatThrownBy(() -> server.call(echo("sleep", "20000").withCancellation(sent)))
                        .isInstanceOf(OutcomeUnknownException.class);
                assertThat(reply(server, echo("echo", "on"))).isEqualTo("on");
            }
            case "client-shutdown" -> {
                var answer = inBackground(() -> reply(server, echo("sleep", "600")));
                replay.awaitRequest(0);
                server.close();
                assertThat(answer.join()).isEmpty();
            }
            case "compressed" -> {
                Payload deflated = Payload.of(HEX.parseHex("4a1c2600000000ffff0300"));
                Request request = echo("echo", "").withField(2, new byte[] {1}).withPayload(deflated);
                assertThat(reply(server, request)).isEqualTo("a".repeat(200));
            }
            case "errors" -> {
                assertThatThrownBy(() -> server.call(echo("fail", "")))
                        .hasMessage("status 1 (ApplicationError): failed on purpose");
                assertThatThrownBy(() -> server.call(echo("nothing", ""))).hasMessageStartingWith("status 3 ");
                assertThatThrownBy(() -> server.call(Request.of("/nowhere", "echo")))
                        .hasMessageStartingWith("status 2 ");
            }
            case "fields" -> {
                Request request = echo("context", "").withContext(Map.of("k", "naïve"));
                assertThat(reply(server, request.withDeadline(deadline).withTraceContext(TRACE)))
                        .isEqualTo("naïve");
            }
            case "one-way" -> {
                assertThat(reply(server, echo("count", ""))).isEqualTo("0");
                assertThat(reply(server, echo("note", "x").asOneWay())).isEmpty();
                assertThat(reply(server, echo("count", ""))).isEqualTo("1");
            }
            case "protobuf" -> callWords(server);
            case "server-shutdown" ->
                assertThat(reply(server, echo("sleep", "2500"))).isEmpty();
            default -> throw new AssertionError(name);
        }
        return server.shutdown(LONG);
    }

    private static void callWords(Caller server) throws IOException {
        assertThat(bytes(server, words("Upper", Payload.of(messages("hi"))).asIdempotent()))
                .isEqualTo(messages("HI"));
        assertThat(bytes(server, words("Upper", Payload.of(messages(""))))).isEqualTo(messages(""));
        assertThat(bytes(server, words("Split", Payload.of(messages("a b"))))).isEqualTo(messages("a", "b"));
        assertThat(bytes(server, words("Join", Payload.writtenBy(out -> out.write(messages("c", "d"))))))
                .isEqualTo(messages("c d"));
        assertThat(bytes(server, words("UpperEach", Payload.writtenBy(out -> out.write(messages("e", "f"))))))
                .isEqualTo(messages("E", "F"));
        assertThatThrownBy(() -> bytes(server, words("Split", Payload.of(messages("!")))))
                .hasMessageContaining("the peer aborted");
    }

    private Handler service(String name) {
        var counts = new AtomicInteger();
        var unnoted = new CountDownLatch(1);
        return new Router()
                .route("/echo", "echo", Fixtures.ECHO)
                .route("/echo", "callback", request -> request.connection().call(echo("echo", "back")))
                .route("/echo", "fail", request -> {
                    throw new StatusException(Status.APPLICATION_ERROR, "failed on purpose");
                })
                .route("/echo", "context", request -> {
                    assertThat(request.deadline()).contains(deadline);
                    assertThat(request.traceContext()).contains(TRACE);
                    return text(request.context().get("k"));
                })
                .route("/echo", "sleep", request -> {
                    if (name.equals("server-shutdown")) {
                        var unused = inBackground(() -> request.connection().shutdown(LONG));
                    }
                    eventually()
                            .until(() -> request.isCancelled()
                                    || !request.connection().isOpen());
                    return Response.empty();
                })
                .route("/echo", "note", request -> {
                    assertThat(request.isOneWay()).isTrue();
                    unnoted.countDown();
                    return Response.empty();
                })
                .route("/echo", "count", request -> {
                    if (counts.getAndIncrement() > 0) {
                        unnoted.await();
                    }
                    return text("" + (1 - unnoted.getCount()));
                })
                .mount("/demo.Words", CaptureReplayTest::serveWords);
    }

    private static Response serveWords(Request request) throws IOException {
        InputStream in = request.payload().stream();
        return Response.of(Payload.writtenBy(out -> {
            switch (request.operation()) {
                case "Join" -> out.write(messages(next(in) + " " + next(in)));
                case "Split" -> {
                    String text = next(in);
                    if (text.equals("!")) {
                        throw new IOException("broken on purpose");
                    }
                    out.write(messages(text.split(" ", -1)));
                }
                default -> {
                    for (String text; (text = next(in)) != null; ) {
                        out.write(messages(text.toUpperCase(Locale.ROOT)));
                    }
                }
            }
            in.readAllBytes();
        }));
    }

    /** Short StringValue messages, each with its flag and length. */
    private static byte[] messages(String... texts) {
        byte[] all = {};
        for (String text : texts) {
            byte length = (byte) text.length();
            all = text.isEmpty()
                    ? join(all, new byte[5])
                    : join(all, new byte[] {0, 0, 0, 0, (byte) (length + 2), 10, length}, text.getBytes(UTF_8));
        }
        return all;
    }

    private static String next(InputStream in) throws IOException {
        if (in.read() < 0) {
            return null;
        }
        byte[] message = in.readNBytes(new DataInputStream(in).readInt());
        return message.length == 0 ? "" : new String(message, 2, message.length - 2, UTF_8);
    }

    private static Request echo(String operation, String payload) {
        return Request.of("/echo", operation).withPayload(Payload.of(payload));
    }

    private static Request words(String operation, Payload payload) {
        return Request.of("/demo.Words", operation).withPayload(payload);
    }

    private static String reply(Caller server, Request request) throws IOException {
        return server.call(request).payload().text();
    }

    private static byte[] bytes(Caller server, Request request) throws IOException {
        return server.call(request).payload().bytes();
    }
}
