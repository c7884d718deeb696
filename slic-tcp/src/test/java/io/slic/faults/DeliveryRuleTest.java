package io.slic.faults;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicStream;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.SlicPair;
import java.net.SocketTimeoutException;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The calls of the public API tell the engine what the delivery rule needs to know. */
class DeliveryRuleTest extends FaultTest {
    @OverEachTransport
    void closingAStreamAfterAWriteTimedOutAbortsIt(Transport transport) throws Exception {
        try (var pair = SlicPair.over(transport.connect(), SMALL_WINDOW)) {
            SlicStream sent = pair.client().openStream();
            sent.output().setTimeout(Duration.ZERO);
            assertThatThrownBy(() -> sent.output().write(new byte[2 * WINDOW]))
                    .isInstanceOf(SocketTimeoutException.class);
            SlicStream received = pair.server().acceptStream();
            sent.close();
            assertFails(received.input()::readAllBytes, Reason.ABORTED, Origin.PEER);
        }
    }

    @OverEachTransport
    void anOrderlyEndRaisesNoAlarmOnEitherSide(Transport transport) throws Exception {
        try (var pair = SlicPair.over(transport.connect())) {
            serve(pair.server(), ECHO);
            assertEchoes(pair.client(), KIB);
            pair.client().close();
            assertThat(Call.run(pair.server()::close).thrown()).isNull();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aRefusedRequestIsReportedByItsReadOrElseByClose(boolean read) throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, Parameters.extended());
        SlicStream request = script.connection().openStream();
        finish(request, new byte[1]);
        script.peer().expectFinished(0);
        script.peer().send(Frame.goAway(0, 2), Frame.close(0));
        script.peer().shutdownOutput();
        script.connection().whenEnded().get();
        assertFails(read ? request.input()::read : script.connection()::close, Reason.REFUSED, Origin.PEER);
        assertThat(Call.run(script.connection()::close).thrown()).isNull();
    }

    @OverEachTransport
    void aReplyIsReportedWhenItsReaderVanishes(Transport transport) throws Exception {
        try (var pair = SlicPair.over(transport.connect())) {
            finish(pair.client().openStream(), new byte[1]);
            SlicStream served = pair.server().acceptStream(ofSeconds(10));
            served.input().readAllBytes();
            finish(served, new byte[1]);
            served.output().flush();
            pair.client().abort();
            pair.server().whenEnded().get();
            assertThat(assertFails(pair.server()::close, Reason.LOST, Origin.TRANSPORT))
                    .hasMessageStartingWith("delivery of a reply is unconfirmed");
        }
    }
}
