import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.Router;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcServer;
import io.slic.tcp.SlicServer;

public class HelloRpc {
    public static void main(String[] args) throws Exception {
        var router = new Router().route("/greeter", "greet", request -> {
            String name = request.payload().text();
            return Response.of(Payload.of("Hello, " + name));
        });
        try (var server = RpcServer.start(SlicServer.builder(), router);
                var client = RpcClient.of(server.address())) {
            var request = Request.of("/greeter", "greet").withPayload(Payload.of("Ada"));
            System.out.println(client.call(request).payload().text());
        }
    }
}
