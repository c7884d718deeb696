package io.slic.testkit.rpc;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.rpc.Handler;
import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.RpcOptions;
import io.slic.testkit.SlicExtension;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(SlicExtension.class)
class RpcPairTest {
    @Test
    void aHandlerIsTestedWithNoPort() throws IOException {
        Handler service = request -> Response.of(Payload.of("Hello"));
        try (RpcPair pair = RpcPair.inMemory(service)) {
            Response response = pair.client().call(Request.of("/greeter", "greet"));
            assertThat(response.payload().text()).isEqualTo("Hello");
        }
    }

    @Test
    void eachSideServesTheOtherAndClosingEndsBoth() throws IOException {
        RpcPair pair = RpcPair.over(SlicPair.inMemory(), saying("server"), saying("client"), RpcOptions.defaults());
        try (pair) {
            Request who = Request.of("/", "who");
            assertThat(pair.client().call(who).payload().text()).isEqualTo("server");
            assertThat(pair.server().call(who).payload().text()).isEqualTo("client");
        }
        assertThat(pair.client().isOpen()).isFalse();
        assertThat(pair.server().isOpen()).isFalse();
    }

    private static Handler saying(String text) {
        return request -> Response.of(Payload.of(text));
    }
}
