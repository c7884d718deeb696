package io.slic.cli;

import io.slic.cli.console.UsageException;
import io.slic.cli.flags.Addresses;
import io.slic.cli.flags.ConnectionFlags;
import io.slic.cli.flags.OptionalTlsFlags;
import io.slic.internal.support.Deadline;
import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.RpcClient;
import io.slic.rpc.StatusException;
import io.slic.tcp.SlicClient;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "call",
        header = "Call an icerpc service with standard input, and print its reply.",
        description = "The exit status is 0 only if the status is Ok and the reply ended cleanly.")
final class CallCommand implements Callable<Integer> {
    private static final int BUFFER = 64 * 1024;

    @Parameters(index = "0", paramLabel = "ADDRESS", description = "The server: " + Addresses.FORMS + ".")
    SocketAddress address = Addresses.ANY_LOOPBACK_PORT;

    @Parameters(index = "1", paramLabel = "PATH", description = "The service, such as /echo.")
    String path = "/";

    @Parameters(index = "2", paramLabel = "OPERATION", description = "The operation.")
    String operation = "";

    @Option(names = "--context", paramLabel = "K=V", description = "An entry of the Context field. May be repeated.")
    Map<String, String> context = new LinkedHashMap<>();

    @Option(
            names = "--timeout",
            paramLabel = "TIME",
            description = "How long it may all take, which the server is told; 0 is no limit (default: 0).")
    Duration timeout = Duration.ZERO;

    @Option(names = "--one-way", description = "Ask for no reply, and end when the server has taken the request.")
    boolean oneWay;

    @Mixin
    ConnectionFlags limits = new ConnectionFlags();

    @Mixin
    OptionalTlsFlags tls = new OptionalTlsFlags();

    @Override
    public Integer call() throws Exception {
        Request request = request();
        var transport =
                SlicClient.builder().addAddress(tls.flags.complete(address)).options(limits.options(0, 1));
        if (tls.wantsTls()) {
            transport.tls(tls.flags.settings(address));
        }
        RpcClient client = RpcClient.of(transport);
        Deadline deadline = timeout.isZero() ? Deadline.never() : Deadline.after(timeout);
        connect(client, deadline);
        try (Response response = client.call(request.withTimeout(deadline.left()))) {
            print(response.payload().stream());
        } catch (IOException failure) {
            leave(client);
            throw failure instanceof StatusException ? new IOException(failure.getMessage()) : failure;
        }
        // The reply may be complete while the server is still reading the request.
        client.shutdown(deadline.left());
        return 0;
    }

    /** A step of its own, so that a wrong address fails at once and is not tried until the deadline. */
    private void connect(RpcClient client, Deadline deadline) throws Exception {
        try {
            await(client::connection, deadline, "connecting to " + Addresses.format(address));
        } catch (ConnectException failure) {
            throw new IOException("cannot connect to " + Addresses.format(address), failure.getCause());
        }
    }

    private Request request() {
        Request request;
        try {
            request = Request.of(path, operation);
        } catch (IllegalArgumentException badPath) {
            throw new UsageException(String.valueOf(badPath.getMessage()));
        }
        request = request.withPayload(Payload.writtenBy(out -> await(() -> send(out), Deadline.never(), "sending")));
        request = context.isEmpty() ? request : request.withContext(context);
        return oneWay ? request.asOneWay() : request;
    }

    private static boolean send(OutputStream request) throws IOException {
        InputStream in = new FileInputStream(FileDescriptor.in);
        byte[] buffer = new byte[BUFFER];
        while (true) {
            int count;
            try {
                count = in.read(buffer);
            } catch (IOException failure) {
                throw new IOException("cannot read standard input", failure);
            }
            if (count < 0) {
                return true;
            }
            request.write(buffer, 0, count);
        }
    }

    private static void print(InputStream reply) throws IOException {
        // Not System.out, which hides write errors.
        OutputStream out = new FileOutputStream(FileDescriptor.out);
        byte[] buffer = new byte[BUFFER];
        for (int count; (count = reply.read(buffer)) >= 0; ) {
            try {
                out.write(buffer, 0, count);
            } catch (IOException failure) {
                throw new IOException("cannot write to standard output", failure);
            }
        }
    }

    /** Says goodbye after a failure, but does not keep the user waiting for a server that has hung. */
    private static void leave(RpcClient client) throws InterruptedException {
        Duration brief = Duration.ofSeconds(2);
        Thread.ofVirtual().start(new FutureTask<>(() -> client.shutdown(brief))).join(brief);
    }

    /** Nothing can wake a read of standard input, so the task gets a thread that the program need not wait for. */
    private static void await(Callable<?> task, Deadline deadline, String doing) throws Exception {
        var result = new FutureTask<>(task);
        Thread.ofPlatform().name("slic-call").daemon().start(result);
        try {
            result.get(deadline.nanosLeft(), TimeUnit.NANOSECONDS);
        } catch (TimeoutException late) {
            throw new IOException("timed out " + doing, late);
        } catch (ExecutionException failed) {
            throw failed.getCause() instanceof Exception cause ? cause : failed;
        }
    }
}
