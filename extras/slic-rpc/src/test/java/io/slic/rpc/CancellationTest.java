package io.slic.rpc;

import static io.slic.rpc.CallTest.failure;
import static io.slic.rpc.Fixtures.CALL;
import static io.slic.rpc.Fixtures.ECHO;
import static io.slic.rpc.Fixtures.PLAIN;
import static io.slic.rpc.Fixtures.eventually;
import static io.slic.rpc.Fixtures.inBackground;
import static io.slic.rpc.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Cancelling and deadlines. */
class CancellationTest {
    private static final Duration BRIEF = Duration.ofSeconds(1);

    @AutoClose
    private final Fixtures fixtures = new Fixtures();

    private final Semaphore started = new Semaphore(0);
    private final Semaphore told = new Semaphore(0);
    private final Handler waiting = request -> {
        started.release();
        request.whenCancelled().join();
        assertThat(request.isCancelled()).isTrue();
        told.release();
        return Response.empty();
    };

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void cancellingTellsTheHandlerAndFreesTheSlot(boolean extensions) throws Exception {
        var oneSlot = PLAIN.toBuilder()
                .extensions(extensions)
                .maxBidirectionalStreams(1)
                .build();
        Caller server =
                fixtures.connect(waiting, ECHO, oneSlot, RpcOptions.defaults()).client();

        for (int i = 0; i < 3; i++) {
            assertThatThrownBy(() -> server.call(CALL.withCancellation(onceStarted())))
                    .isInstanceOf(OutcomeUnknownException.class)
                    .hasMessageEndingWith("the call was cancelled");
            told.acquire();
        }
    }

    @Test
    void anInterruptCancels() throws Exception {
        Caller server = fixtures.serving(waiting);
        var unused = onceStarted().thenRun(Thread.currentThread()::interrupt);

        assertThatThrownBy(() -> server.call(CALL)).hasCauseInstanceOf(InterruptedIOException.class);
        assertThat(Thread.interrupted()).isTrue();
        told.acquire();
    }

    @Test
    void cancellationPassesThroughAServerThatSendsTheRequestOn() throws Exception {
        Caller proxy = fixtures.serving(fixtures.serving(waiting)::call);

        assertThatThrownBy(() -> proxy.call(CALL.withCancellation(onceStarted())))
                .isInstanceOf(OutcomeUnknownException.class);
        told.acquire();
    }

    @Test
    void closingAnUnfinishedResponseCancels() throws Exception {
        RpcConnection server =
                fixtures.serving(request -> Response.of(Payload.writtenBy(out -> waiting.handle(request))));

        server.call(CALL).close();

        told.acquire();
        eventually().until(() -> server.slic().statistics().openStreams() == 2);
    }

    @Test
    void aWaitForASlotEndsAtCancellationTheDeadlineAndShutdown() throws Exception {
        var oneSlot = PLAIN.toBuilder().maxBidirectionalStreams(1).build();
        Fixtures.Sides sides = fixtures.connect(waiting, ECHO, oneSlot, RpcOptions.defaults());
        RpcConnection server = sides.client();
        var holder = inBackground(() -> server.call(CALL));
        started.acquire();
        var signal = new CompletableFuture<Boolean>();
        var cancelled = inBackground(() -> server.call(CALL.withCancellation(signal)));
        var refused = inBackground(() -> server.call(CALL));

        assertThatThrownBy(() -> server.call(CALL.withTimeout(Duration.ofMillis(100))))
                .isInstanceOf(NeverProcessedException.class)
                .hasCauseInstanceOf(SocketTimeoutException.class);
        signal.complete(true);
        assertThatThrownBy(cancelled::join).hasCauseInstanceOf(NeverProcessedException.class);
        var unused = inBackground(() -> sides.server().shutdown(Fixtures.LONG));
        assertThatThrownBy(refused::join).hasCauseInstanceOf(NeverProcessedException.class);
        assertThat(holder).isNotDone();
    }

    @Test
    void aDeadlineEndsTheCallOnBothSides() throws Exception {
        assertThat(failure(fixtures.serving(waiting), CALL.withTimeout(BRIEF)).status())
                .isEqualTo(Status.DEADLINE_EXCEEDED);
        told.acquire();
    }

    @Test
    void aDeadlineThatHasPassedSendsNothing() throws IOException {
        RpcConnection server = fixtures.serving(ECHO);

        assertThatThrownBy(() -> server.call(CALL.withDeadline(Instant.MIN)))
                .isInstanceOf(NeverProcessedException.class);
        assertThat(server.slic().statistics().totalStreams()).isEqualTo(2);
    }

    @Test
    void aDeadlineEndsAResponseThatKeepsComing() throws Exception {
        Caller server = fixtures.serving(request -> Response.of(Payload.writtenBy(out -> {
            try {
                while (true) {
                    out.write(new byte[10_000]);
                }
            } finally {
                told.release();
            }
        })));

        Response response = server.call(CALL.withTimeout(BRIEF));

        assertThatThrownBy(() -> response.payload().stream().transferTo(OutputStream.nullOutputStream()))
                .isInstanceOf(SocketTimeoutException.class);
        told.acquire();
    }

    @Test
    void aDeadlineThatIceRpcWouldRefuseIsNotSent() throws IOException {
        Caller server = fixtures.serving(request -> text("" + request.deadline().isPresent()));

        assertThat(server.call(CALL.withTimeout(Duration.ofDays(23))).payload().text())
                .isEqualTo("true");
        assertThat(server.call(CALL.withTimeout(Duration.ofDays(25))).payload().text())
                .isEqualTo("false");
        assertThat(server.call(CALL.withTimeout(ChronoUnit.FOREVER.getDuration()))
                        .payload()
                        .text())
                .isEqualTo("false");
        assertThat(server.call(CALL.withDeadline(Instant.MAX)).payload().text()).isEqualTo("false");
    }

    private CompletableFuture<Boolean> onceStarted() {
        return inBackground(() -> {
            started.acquire();
            return true;
        });
    }
}
