import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.Router;
import io.slic.rpc.RpcServer;
import io.slic.rpc.Status;
import io.slic.rpc.StatusException;
import io.slic.tcp.SlicServer;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * An icerpc service at the path /echo, on loopback. It takes a port, or picks a free one, and runs until it is stopped:
 *
 * <pre>java -cp extras/slic-cli/target/slic.jar docs/examples/EchoService.java 4062</pre>
 */
public class EchoService {
    public static void main(String[] args) throws Exception {
        var notes = new AtomicLong();
        var router = new Router()
                .route("/echo", "echo", request -> Response.of(request.payload()))
                .route("/echo", "fail", request -> {
                    throw new StatusException(Status.APPLICATION_ERROR, "failed on purpose");
                })
                .route("/echo", "context", request -> text(request.context().getOrDefault("k", "")))
                .route("/echo", "sleep", EchoService::sleep)
                .route("/echo", "note", request -> text(request.isOneWay() ? "" + notes.incrementAndGet() : ""))
                .route("/echo", "count", request -> text("" + notes.get()));

        var local = new InetSocketAddress("127.0.0.1", args.length > 0 ? Integer.parseInt(args[0]) : 0);
        RpcServer server = RpcServer.start(SlicServer.builder().bind(local), router);
        Runtime.getRuntime().addShutdownHook(new Thread(server::close));
        System.out.println("listening on 127.0.0.1:" + ((InetSocketAddress) server.address()).getPort());
        server.awaitTermination();
    }

    /** Waits for the payload's milliseconds, or until the caller cancels or the deadline passes. */
    static Response sleep(Request request) throws Exception {
        String millis = new String(request.payload().bytes(64), US_ASCII).strip();
        if (!millis.matches("\\d{1,9}")) {
            throw new StatusException(Status.INVALID_DATA, "the payload is not a number");
        }
        request.whenCancelled()
                .completeOnTimeout(null, Long.parseLong(millis), TimeUnit.MILLISECONDS)
                .join();
        return Response.empty();
    }

    static Response text(String text) {
        return Response.of(Payload.of(text));
    }
}
