package io.slic.rpc;

import static io.slic.rpc.Fixtures.CALL;
import static io.slic.rpc.Fixtures.ECHO;
import static io.slic.rpc.Fixtures.PLAIN;
import static io.slic.rpc.Fixtures.noise;
import static io.slic.rpc.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.logging.Level;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Routing, fields and statuses. */
class CallTest {
    private static final long KEY = (1L << 62) - 1;

    @AutoClose
    private final Fixtures fixtures = new Fixtures();

    @Test
    void aRouteComesBeforeTheLongestMount() throws IOException {
        Caller server = fixtures.serving(new Router()
                .route("/a", "get", request -> text("route"))
                .route("/b", "get", request -> text("b"))
                .mount("/a", request -> text("a"))
                .mount("/a/b/", request -> text(request.path())));

        assertThat(server.call(Request.of("/a", "get")).payload().text()).isEqualTo("route");
        assertThat(server.call(Request.of("/a", "")).payload().text()).isEqualTo("a");
        assertThat(server.call(Request.of("/a/bc", "get")).payload().text()).isEqualTo("a");
        assertThat(server.call(Request.of("/a/b/%20", "get")).payload().text()).isEqualTo("/a/b/%20");
        assertThat(failure(server, Request.of("/ab", "get")).status()).isEqualTo(Status.NOT_FOUND);
        assertThat(failure(server, Request.of("/b", "put")).status()).isEqualTo(Status.NOT_IMPLEMENTED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a", "/a b", "/é", "/a?b", "/{a}", "/\u007f"})
    void aBadPathIsRefusedWhereItIsWritten(String path) {
        assertThatIllegalArgumentException().isThrownBy(() -> Request.of(path, "get"));
        assertThatIllegalArgumentException().isThrownBy(() -> new Router().mount(path, ECHO));
    }

    @Test
    void theInterceptorAddedLastRunsFirstOnEitherSide() throws IOException {
        Caller server = fixtures.serving(ECHO.with(appending("4")).with(appending("3")))
                .with(appending("2"))
                .with(appending("1"));

        assertThat(server.call(CALL).payload().text()).isEqualTo("1234");
    }

    @Test
    void aHandlerThatKeepsItsInterruptFlagStillAnswers() throws IOException {
        byte[] large = Fixtures.noise(3_000_000);
        Caller server = fixtures.serving(request -> {
            Thread.currentThread().interrupt();
            return Response.of(Payload.of(large));
        });

        assertThat(server.call(CALL).payload().bytes()).isEqualTo(large);
    }

    @Test
    void aPayloadThatAnInterceptorHasReadIsStillThereForTheHandler() throws IOException {
        Caller server = fixtures.serving(ECHO.with((request, next) -> {
            assertThat(request.payload().text()).isEqualTo("seen");
            return next.handle(request);
        }));

        assertThat(server.call(CALL.withPayload(Payload.of("seen"))).payload().text())
                .isEqualTo("seen");
    }

    @Test
    void fieldsTravelBothWays() throws IOException {
        var seen = new CompletableFuture<Request>();
        Caller server = fixtures.serving(request -> {
            seen.complete(request);
            return Response.empty().withField(KEY, request.field(KEY).orElseThrow());
        });
        var trace = new TraceContext(
                "00-" + "ab".repeat(16) + "-" + "cd".repeat(8) + "-01",
                "",
                List.of(Map.entry("twice", "1"), Map.entry("twice", "2")));

        Response response = server.call(CALL.withField(KEY, noise(5))
                .withField(KEY, noise(9000))
                .withContext(Map.of("ключ", "\uFFFD 😀"))
                .withTraceContext(trace)
                .asIdempotent());

        assertThat(response.fields()).containsOnlyKeys(KEY);
        assertThat(response.field(KEY).orElseThrow()).isEqualTo(noise(9000));
        assertThat(seen.join().context()).isEqualTo(Map.of("ключ", "\uFFFD 😀"));
        assertThat(seen.join().traceContext()).contains(trace);
        assertThat(seen.join().isIdempotent()).isTrue();
    }

    @Test
    void anErrorKeepsItsUnknownStatusFieldsAndPayloadAndIsEscapedForLogs() throws IOException {
        Caller server = fixtures.serving(request -> {
            throw new StatusException(new Status(KEY), "no\u001b[2J", Map.of(7L, noise(3)), noise(100_000));
        });

        StatusException error = failure(server, CALL);

        assertThat(error).hasMessage("status " + KEY + ": no\\u001b[2J");
        assertThat(error.detail()).isEqualTo("no\u001b[2J");
        assertThat(error.field(7).orElseThrow()).isEqualTo(noise(3));
        assertThat(error.payload()).isEqualTo(noise(100_000));
    }

    @Test
    void anErrorWithTooLongAPayloadKeepsItsStatus() throws IOException {
        Caller server = fixtures.serving(request -> {
            throw new StatusException(Status.UNAUTHORIZED, "", Map.of(), new byte[Payload.DEFAULT_LIMIT + 1]);
        });

        StatusException error = failure(server, CALL);

        assertThat(error.status()).isEqualTo(Status.UNAUTHORIZED);
        assertThatThrownBy(error::payload).hasMessageContaining("did not arrive whole");
    }

    @Test
    void theTextOfAnUnexpectedExceptionStaysOnTheServer() throws IOException {
        Caller server = fixtures.serving(request -> {
            throw new IllegalStateException("secret");
        });

        assertThat(failure(server, CALL)).hasMessage("status 5 (InternalError): the handler failed");
        assertThat(fixtures.log).singleElement().satisfies(record -> {
            assertThat(record.getLevel()).isEqualTo(Level.WARNING);
            assertThat(record.getThrown()).hasMessage("secret");
        });
    }

    @Test
    void anotherServersStatusIsNotPassedOffAsThisOnes() throws IOException {
        Caller backend = fixtures.serving(request -> {
            throw new StatusException(Status.UNAVAILABLE, "retry");
        });

        assertThat(failure(fixtures.serving(backend::call), CALL).status()).isEqualTo(Status.INTERNAL_ERROR);
    }

    @Test
    void aHeaderAboveThePeersLimitFailsOnlyItsCall() throws IOException {
        Handler padding = request ->
                Response.empty().withField(9, new byte[request.payload().bytes().length]);
        Caller server = fixtures.connect(
                        padding, ECHO, PLAIN, RpcOptions.defaults().withMaxHeaderSize(63))
                .client();

        assertThatThrownBy(() -> server.call(CALL.withField(9, new byte[50])))
                .isInstanceOf(NeverProcessedException.class)
                .hasMessageContaining("has 64 bytes, and the peer accepts at most 63");
        assertThatThrownBy(() -> server.call(CALL.withPayload(Payload.of(new byte[60]))))
                .isInstanceOf(OutcomeUnknownException.class);
        Request largest = CALL.withField(9, new byte[49]).withPayload(Payload.of(new byte[59]));
        assertThat(server.call(largest).field(9).orElseThrow()).hasSize(59);
    }

    @Test
    void aHandlerCallsItsCallerBack() throws IOException {
        Fixtures.Sides sides = fixtures.connect(
                request -> request.connection().call(request),
                request -> text("client saw " + request.payload().text()),
                PLAIN,
                RpcOptions.defaults());

        assertThat(sides.client()
                        .call(CALL.withPayload(Payload.of("this")))
                        .payload()
                        .text())
                .isEqualTo("client saw this");
    }

    @Test
    void aPeerThatTakesNoRequestsFailsThemAtOnce() throws IOException {
        var deaf = PLAIN.toBuilder().maxBidirectionalStreams(0).maxUnidirectionalStreams(1);
        Caller server = fixtures.connect(ECHO, ECHO, deaf.build(), RpcOptions.defaults())
                .client();

        for (Request request : List.of(CALL, CALL.asOneWay())) {
            assertThatThrownBy(() -> server.call(request))
                    .isInstanceOf(NeverProcessedException.class)
                    .hasMessageContaining("the peer allows no");
        }
    }

    static StatusException failure(Caller server, Request request) {
        return catchThrowableOfType(StatusException.class, () -> server.call(request));
    }

    private static Interceptor appending(String mark) {
        return (request, next) ->
                next.handle(request.withPayload(Payload.of(request.payload().text() + mark)));
    }

    @Test
    void anErrorKeepsItsStatusWhenItIsWrappedOrTooLongForAHeader() throws Exception {
        try (var own = new Fixtures()) {
            RpcConnection client = own.serving(request -> {
                throw new CompletionException(new StatusException(Status.APPLICATION_ERROR, "é".repeat(20_000)));
            });
            StatusException error = catchThrowableOfType(StatusException.class, () -> client.call(Fixtures.CALL));
            assertThat(error.status()).isEqualTo(Status.APPLICATION_ERROR);
            assertThat(error.detail()).matches("é{8000,8191}");
        }
    }
}
