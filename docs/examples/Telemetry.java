// Traces and metrics for RPC, as two interceptors. It needs io.micrometer:micrometer-core.
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.slic.rpc.Interceptor;
import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.Router;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcServer;
import io.slic.rpc.StatusException;
import io.slic.rpc.TraceContext;
import io.slic.tcp.SlicServer;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

public class Telemetry {
    public static void main(String[] args) throws Exception {
        MeterRegistry registry = new SimpleMeterRegistry();
        var router = new Router().route("/greeter", "greet", request -> {
            String trace = request.traceContext().map(Telemetry::traceId).orElseThrow();
            return Response.of(Payload.of(trace));
        });
        try (var server = RpcServer.start(SlicServer.builder(), router);
                var client = RpcClient.of(server.address())) {
            var caller = client.with(timed(registry)).with(traced());
            String trace =
                    caller.call(Request.of("/greeter", "greet")).payload().text();

            System.out.println("the server saw a trace ID of " + trace.length() + " digits");
            System.out.println(
                    "calls: " + registry.get("rpc.client.calls").timer().count());
        }
    }

    /** Makes each call a span: of the trace that its request has, or of a new one. */
    static Interceptor traced() {
        return (request, next) -> {
            String trace = request.traceContext().map(Telemetry::traceId).orElseGet(() -> newId() + newId());
            return next.handle(
                    request.withTraceContext(new TraceContext("00-" + trace + "-" + newId() + "-01", "", List.of())));
        };
    }

    /** On a server, wrap each route with it, since the operations that a peer asks for have no bound. */
    static Interceptor timed(MeterRegistry registry) {
        return (request, next) -> {
            Timer.Sample sample = Timer.start(registry);
            String outcome = "failed";
            try {
                Response response = next.handle(request);
                outcome = "ok";
                return response;
            } catch (StatusException refusal) {
                outcome = "error status";
                throw refusal;
            } finally {
                sample.stop(registry.timer("rpc.client.calls", "operation", request.operation(), "outcome", outcome));
            }
        };
    }

    private static String traceId(TraceContext context) {
        return context.traceParent().substring(3, 35);
    }

    private static String newId() {
        return HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE));
    }
}
