import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.rpc.Caller;
import io.slic.rpc.Handler;
import io.slic.rpc.Interceptor;
import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.Router;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcOptions;
import io.slic.rpc.RpcServer;
import io.slic.rpc.Status;
import io.slic.rpc.StatusException;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import java.time.Duration;
import java.util.Map;

/** Interceptors, an error, a streamed response and a call from the server to its client. */
public class RpcFeatures {
    public static void main(String[] args) throws Exception {
        Interceptor authorize = (request, next) -> {
            if (!request.context().containsKey("user")) {
                throw new StatusException(Status.UNAUTHORIZED, "say who you are");
            }
            return next.handle(request);
        };
        Handler countdown = request -> Response.of(Payload.writtenBy(out -> {
            for (int i = 3; i > 0; i--) {
                out.write((i + "\n").getBytes(UTF_8));
            }
        }));
        Handler askBack = request -> request.connection().call(Request.of("/device", "name"));
        var router = new Router().route("/demo", "countdown", countdown).route("/demo", "askBack", askBack);
        var device = new Router().route("/device", "name", request -> Response.of(Payload.of("thermostat")));

        try (var server = RpcServer.start(SlicServer.builder(), router.with(authorize))) {
            var transport = SlicClient.builder().addAddress(server.address());
            try (var client = RpcClient.of(transport, device, RpcOptions.defaults())) {
                call(client);
            }
        }
    }

    static void call(RpcClient client) throws Exception {
        try {
            client.call(Request.of("/demo", "countdown"));
        } catch (StatusException refusal) {
            System.out.println(refusal.getMessage());
        }

        Caller ada = client.with((request, next) ->
                next.handle(request.withContext(Map.of("user", "ada")).withTimeout(Duration.ofSeconds(30))));
        try (Response response = ada.call(Request.of("/demo", "countdown"))) {
            response.payload().stream().transferTo(System.out);
        }
        System.out.println(ada.call(Request.of("/demo", "askBack")).payload().text());
    }
}
