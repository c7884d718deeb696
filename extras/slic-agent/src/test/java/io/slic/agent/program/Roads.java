package io.slic.agent.program;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.Channels;
import java.nio.channels.CompletionHandler;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.rmi.registry.LocateRegistry;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import okhttp3.OkHttpClient;
import okhttp3.Request;

/** The ways to reach a host and a port. Each fetches a page, which says who served it. */
final class Roads {
    static final byte[] REQUEST = "GET / HTTP/1.0\r\n\r\n".getBytes(UTF_8);

    private Roads() {}

    static String socket(String host, int port) throws IOException {
        return fetch(new Socket(host, port));
    }

    static String virtualThread(String host, int port) throws Exception {
        var task = new FutureTask<>(() -> socket(host, port));
        Thread.startVirtualThread(task);
        return task.get();
    }

    static String noProxy(String host, int port) throws IOException {
        return fetch(new Socket(Proxy.NO_PROXY), new InetSocketAddress(host, port));
    }

    static String unresolved(String host, int port) throws IOException {
        return fetch(new Socket(), InetSocketAddress.createUnresolved(host, port));
    }

    static String addressAlone(String host, int port) throws IOException {
        return socket(InetAddress.getByName(host).getHostAddress(), port);
    }

    static String canonicalName(String host, int port) throws IOException {
        return socket(InetAddress.getByName(host).getCanonicalHostName(), port);
    }

    static String mappedAddress(String host, int port) throws IOException {
        var mapped = ByteBuffer.allocate(16)
                .putShort(10, (short) -1)
                .put(12, InetAddress.getByName(host).getAddress());
        return fetch(new Socket(Inet6Address.getByAddress(null, mapped.array(), -1), port));
    }

    static String channel(String host, int port) throws IOException {
        try (var channel = SocketChannel.open(new InetSocketAddress(host, port))) {
            return fetch(Channels.newInputStream(channel), Channels.newOutputStream(channel));
        }
    }

    static String channelSocket(String host, int port) throws IOException {
        return fetch(SocketChannel.open().socket(), new InetSocketAddress(host, port));
    }

    static String selector(String host, int port) throws IOException {
        try (var channel = SocketChannel.open()) {
            try (var selector = Selector.open()) {
                channel.configureBlocking(false).register(selector, SelectionKey.OP_CONNECT);
                selector.selectNow(key -> {});
                if (!channel.connect(new InetSocketAddress(host, port))) {
                    while (selector.select() == 0) {
                        Thread.onSpinWait();
                    }
                    if (!channel.finishConnect()) {
                        return "selected too early";
                    }
                }
            }
            return fetch(((SocketChannel) channel.configureBlocking(true)).socket());
        }
    }

    static String asynchronousFuture(String host, int port) throws Exception {
        try (var channel = AsynchronousSocketChannel.open()) {
            channel.connect(new InetSocketAddress(host, port)).get();
            return fetch(Channels.newInputStream(channel), Channels.newOutputStream(channel));
        }
    }

    static String asynchronousHandler(String host, int port) throws Exception {
        try (var channel = AsynchronousSocketChannel.open()) {
            var connected = new CompletableFuture<Void>();
            channel.connect(new InetSocketAddress(host, port), connected, new CompletionHandler<>() {
                @Override
                public void completed(Void nothing, CompletableFuture<Void> result) {
                    result.complete(null);
                }

                @Override
                public void failed(Throwable failure, CompletableFuture<Void> result) {
                    result.completeExceptionally(failure);
                }
            });
            connected.get();
            return fetch(Channels.newInputStream(channel), Channels.newOutputStream(channel));
        }
    }

    static String urlConnection(String host, int port) throws IOException {
        return text(uri(host, port).toURL().openStream());
    }

    static String httpClient(String host, int port) throws Exception {
        return fetch(HttpClient.newBuilder(), host, port);
    }

    static String okHttp(String host, int port) throws IOException {
        var request = new Request.Builder().url(uri(host, port).toURL()).build();
        try (var response = new OkHttpClient().newCall(request).execute()) {
            return response.body().string();
        }
    }

    static String netty(String host, int port) throws Exception {
        System.setProperty("io.netty.noUnsafe", "true");
        var loop = new NioEventLoopGroup(1);
        try {
            var answer = new StringBuilder();
            var collector = new SimpleChannelInboundHandler<ByteBuf>() {
                @Override
                protected void channelRead0(ChannelHandlerContext context, ByteBuf bytes) {
                    answer.append(bytes.toString(UTF_8));
                }
            };
            var bootstrap = new Bootstrap().group(loop).channel(NioSocketChannel.class);
            var channel =
                    bootstrap.handler(collector).connect(host, port).sync().channel();
            channel.writeAndFlush(Unpooled.wrappedBuffer(REQUEST)).sync();
            channel.closeFuture().sync();
            return body(answer.toString());
        } finally {
            loop.shutdownGracefully(0, 0, TimeUnit.SECONDS).sync();
        }
    }

    static String sslSocket(String host, int port) throws IOException {
        var socket = (SSLSocket) SSLSocketFactory.getDefault().createSocket(host, port);
        var parameters = socket.getSSLParameters();
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        socket.setSSLParameters(parameters);
        return fetch(socket);
    }

    static String rmi(String host, int port) throws IOException {
        return String.join(",", LocateRegistry.getRegistry(host, port).list());
    }

    static String socksInCode(String host, int port) throws IOException {
        return fetch(new Socket(new Proxy(Proxy.Type.SOCKS, proxy())), new InetSocketAddress(host, port));
    }

    static String connectProxyInCode(String host, int port) throws IOException {
        return fetch(new Socket(new Proxy(Proxy.Type.HTTP, proxy())), new InetSocketAddress(host, port));
    }

    static String urlConnectionProxyInCode(String host, int port) throws IOException {
        var proxy = new Proxy(Proxy.Type.HTTP, proxy());
        return text(uri(host, port).toURL().openConnection(proxy).getInputStream());
    }

    static String httpClientProxyInCode(String host, int port) throws Exception {
        return fetch(HttpClient.newBuilder().proxy(ProxySelector.of(proxy())), host, port);
    }

    static String fetch(Socket socket) throws IOException {
        try (socket) {
            return fetch(socket.getInputStream(), socket.getOutputStream());
        }
    }

    static String text(InputStream input) throws IOException {
        try (input) {
            return new String(input.readAllBytes(), UTF_8);
        }
    }

    private static String fetch(Socket socket, InetSocketAddress address) throws IOException {
        socket.connect(address, 20_000);
        return fetch(socket);
    }

    private static String fetch(InputStream input, OutputStream output) throws IOException {
        output.write(REQUEST);
        return body(text(input));
    }

    private static String fetch(HttpClient.Builder builder, String host, int port) throws Exception {
        try (HttpClient client = builder.build()) {
            var request = HttpRequest.newBuilder(uri(host, port)).build();
            return client.send(request, HttpResponse.BodyHandlers.ofString()).body();
        }
    }

    private static String body(String response) {
        return response.substring(response.indexOf("\r\n\r\n") + 4);
    }

    private static URI uri(String host, int port) {
        return URI.create("http://" + host + ":" + port + "/");
    }

    private static InetSocketAddress proxy() {
        return new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.getInteger("http.proxyPort"));
    }
}
