package io.slic.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.rpc.Payload;
import io.slic.rpc.Response;
import io.slic.rpc.Router;
import io.slic.rpc.RpcServer;
import io.slic.rpc.Status;
import io.slic.rpc.StatusException;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class CallTest {
    @AutoClose
    private final RpcServer server = RpcServer.start(
            SlicServer.builder(),
            new Router()
                    .route(
                            "/t",
                            "greet",
                            request -> Response.of(Payload.of(request.payload().text() + request.context())))
                    .route("/t", "fail", request -> {
                        throw new StatusException(Status.UNAUTHORIZED, "no\nway");
                    })
                    .route("/t", "hang", request -> {
                        request.whenCancelled().join();
                        return Response.empty();
                    }));

    private final String address = "127.0.0.1:" + ((InetSocketAddress) server.address()).getPort();

    CallTest() throws IOException {}

    @Test
    void itSendsStandardInputAndTheContextAndPrintsTheReply() throws Exception {
        try (Program call = start("/t greet --context a=1 --context b=x=y")) {
            call.input().write("hello".getBytes(UTF_8));
            call.input().close();
            assertThat(call.finish()).isEqualTo(new Outcome(0, "hello{a=1, b=x=y}", ""));
        }
    }

    @Test
    void anErrorIsOneEscapedLineEvenWhileTheInputIsOpen() throws Exception {
        try (Program call = start("/t fail")) {
            assertThat(call.finish()).isEqualTo(new Outcome(1, "", "slic call: status 9 (Unauthorized): no\\u000away"));
        }
    }

    @Test
    void theTimeoutEndsIt() throws Exception {
        try (Program call = start("/t hang --timeout 2s")) {
            Outcome outcome = call.finish();
            assertThat(outcome.status()).isEqualTo(1);
            assertThat(outcome.err()).hasLineCount(1).containsAnyOf("status 8 (DeadlineExceeded)", "timed out");
        }
    }

    @Test
    void aBadPathIsAMistakeAndAStoppedServerFailsBeforeTheTimeout() {
        Outcome badPath = Outcome.of("call", address, "t", "greet");
        assertThat(badPath.status()).isEqualTo(2);
        assertThat(badPath.err()).contains("must start with /");

        server.close();
        Outcome stopped = Outcome.of("call", address, "/t", "greet", "--timeout", "1h");
        assertThat(stopped.status()).isEqualTo(1);
        assertThat(stopped.err()).contains("cannot connect to " + address);
    }

    private Program start(String arguments) throws IOException {
        return Program.of(Program.command(List.of(), "call " + address + " " + arguments));
    }
}
