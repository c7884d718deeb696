package io.slic.rpc;

import static io.slic.rpc.Fixtures.CALL;
import static io.slic.rpc.Fixtures.ECHO;
import static io.slic.rpc.Fixtures.LONG;
import static io.slic.rpc.Fixtures.PLAIN;
import static io.slic.rpc.Fixtures.eventually;
import static io.slic.rpc.Fixtures.inBackground;
import static io.slic.rpc.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Shutting one connection down, on request or for inactivity. */
class ShutdownTest {
    @AutoClose
    private final Fixtures fixtures = new Fixtures();

    private final CountDownLatch started = new CountDownLatch(1);
    private final CountDownLatch release = new CountDownLatch(1);
    private final Handler slow = request -> {
        started.countDown();
        release.await();
        return text("done");
    };

    @ParameterizedTest
    @CsvSource({"false,false", "false,true", "true,false", "true,true"})
    void aCallInProgressGetsItsAnswer(boolean byClient, boolean extensions) throws Exception {
        Fixtures.Sides sides = fixtures.connect(
                slow, ECHO, PLAIN.toBuilder().extensions(extensions).build(), RpcOptions.defaults());
        var call = inBackground(() -> sides.client().call(CALL));
        started.await();

        var shutdown = inBackground(() -> (byClient ? sides.client() : sides.server()).shutdown(LONG));
        eventually().until(() -> !sides.client().isOpen() && !sides.server().isOpen());

        assertThatThrownBy(() -> sides.client().call(CALL)).isInstanceOf(NeverProcessedException.class);
        assertThat(shutdown).isNotDone();
        release.countDown();
        assertThat(shutdown.join()).isTrue();
        assertThat(call.join().payload().text()).isEqualTo("done");
        assertThat(sides.client().slic().whenEnded().join().code()).hasValue(0);
    }

    @Test
    void aCallThatOutlastsTheTimeoutFailsAndItsHandlerIsInterrupted() throws Exception {
        var interrupted = new CountDownLatch(1);
        Fixtures.Sides sides = fixtures.connect(slow.with((request, next) -> {
            try {
                return next.handle(request);
            } finally {
                interrupted.countDown();
            }
        }));
        var call = inBackground(() -> sides.client().call(CALL));
        started.await();

        assertThat(sides.server().shutdown(Duration.ZERO)).isFalse();

        assertThatThrownBy(call::join).hasCauseInstanceOf(OutcomeUnknownException.class);
        interrupted.await();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 100_000})
    void everyOneWayRequestBeforeCloseIsServed(int size) throws IOException {
        var served = new AtomicInteger();
        var fewSlots = PLAIN.toBuilder().maxUnidirectionalStreams(8).build();
        Handler counter =
                request -> text("" + served.addAndGet(request.payload().bytes().length));
        Fixtures.Sides sides = fixtures.connect(counter, ECHO, fewSlots, RpcOptions.defaults());

        for (int i = 0; i < 50; i++) {
            sides.client().call(CALL.withPayload(Payload.of(new byte[size])).asOneWay());
        }

        assertThat(sides.client().shutdown(LONG)).isTrue();
        assertThat(sides.server().shutdown(LONG)).isTrue();
        assertThat(served).hasValue(50 * size);
    }

    @Test
    void onlyAConnectionWithNoCallIsShutDownForInactivity() throws Exception {
        RpcOptions impatient = RpcOptions.defaults().withInactivityTimeout(Duration.ofSeconds(1));
        Fixtures.Sides busy = fixtures.connect(slow, ECHO, PLAIN, impatient);
        var call = inBackground(() -> busy.client().call(CALL));
        started.await();
        Fixtures.Sides patient = fixtures.connect(ECHO, ECHO, PLAIN, impatient.withInactivityTimeout(Duration.ZERO));
        Fixtures.Sides idle = fixtures.connect(ECHO, ECHO, PLAIN, impatient);

        assertThat(idle.client().slic().whenEnded().join().code()).hasValue(0);

        assertThat(busy.client().isOpen()).isTrue();
        release.countDown();
        assertThat(call.join().payload().text()).isEqualTo("done");
        assertThat(busy.client().slic().whenEnded().join().code()).hasValue(0);
        assertThat(patient.client().isOpen()).isTrue();
    }
}
