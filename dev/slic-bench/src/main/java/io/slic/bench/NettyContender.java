package io.slic.bench;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.DefaultSelectStrategyFactory;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SelectStrategy;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.handler.codec.http2.DefaultHttp2Connection;
import io.netty.handler.codec.http2.DefaultHttp2RemoteFlowController;
import io.netty.handler.codec.http2.DefaultHttp2WindowUpdateFrame;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2SettingsFrame;
import io.netty.handler.codec.http2.WeightedFairQueueByteDistributor;
import io.netty.handler.flush.FlushConsolidationHandler;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.IntSupplier;
import io.netty.util.ReferenceCountUtil;
import java.io.EOFException;
import java.net.InetSocketAddress;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;

/**
 * Netty's HTTP/2 multiplex handler on epoll, with half the processors' worth of event loops for each side. All work is
 * done in callbacks on those loops, which is Netty's fastest way: no call crosses to another thread.
 */
final class NettyContender implements Contender {
    private static final int STREAM_WINDOW = 16 << 20;
    private static final int CONNECTION_WINDOW = 64 << 20;
    private static final int MAX_FRAME = 1 << 20;
    private static final int TURN = 128 << 10;

    private final Setup setup;
    private final @Nullable SSLContext tls;
    private final EventLoopGroup serverLoop;
    private final EventLoopGroup clientLoop;
    private final WriteBufferWaterMark waterMark;
    private volatile boolean onStage;

    /** With {@code busy}, the event loops poll and never sleep. */
    NettyContender(Setup setup, boolean busy) {
        Epoll.ensureAvailability();
        this.setup = setup;
        tls = setup.tls() ? Tls.context() : null;
        IoHandlerFactory epoll =
                busy ? EpollIoHandler.newFactory(0, () -> this::busyWait) : EpollIoHandler.newFactory();
        int loops = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
        serverLoop = new MultiThreadIoEventLoopGroup(loops, epoll);
        clientLoop = new MultiThreadIoEventLoopGroup(loops, epoll);
        waterMark = waterMark(setup);
    }

    private int busyWait(IntSupplier select, boolean hasTasks) throws Exception {
        return onStage
                ? SelectStrategy.BUSY_WAIT
                : DefaultSelectStrategyFactory.INSTANCE.newSelectStrategy().calculateStrategy(select, hasTasks);
    }

    @Override
    public void setOnStage(boolean onStage) {
        this.onStage = onStage;
    }

    private static WriteBufferWaterMark waterMark(Setup setup) {
        if (setup.streamLimit() > 0) {
            // Room for every call. With less, a flush as the channel turns unwritable corrupts a HEADERS frame.
            return new WriteBufferWaterMark(32 << 20, 64 << 20);
        }
        // On a slow link a deep queue would only delay the calls. On loopback this did best of 64 KiB to 4 MiB.
        return setup.shaped() ? WriteBufferWaterMark.DEFAULT : new WriteBufferWaterMark(128 << 10, 256 << 10);
    }

    @Override
    public InetSocketAddress listen() throws InterruptedException {
        ChannelHandler streams = onNewChannel(stream -> stream.pipeline().addLast(new NettyStreams.Serving()));
        return (InetSocketAddress) new ServerBootstrap()
                .group(serverLoop)
                .channel(EpollServerSocketChannel.class)
                .childHandler(onNewChannel(channel -> configure(channel, false, streams, new CountDownLatch(1))))
                .bind(ANY_PORT)
                .sync()
                .channel()
                .localAddress();
    }

    @Override
    public Client connect(InetSocketAddress server) throws InterruptedException {
        var ready = new CountDownLatch(1);
        Channel connection = new Bootstrap()
                .group(clientLoop)
                .channel(EpollSocketChannel.class)
                .handler(onNewChannel(channel -> configure(channel, true, onNewChannel(pushed -> {}), ready)))
                .connect(server)
                .sync()
                .channel();
        ready.await();
        return new Client() {
            @Override
            public void startCalls(Caller caller) {
                connection.eventLoop().execute(new NettyStreams.Calling(connection, caller)::callAgain);
            }

            @Override
            public void startFlow(Flow flow) {
                connection.eventLoop().execute(() -> NettyStreams.startFlow(connection, flow));
            }
        };
    }

    private void configure(Channel channel, boolean client, ChannelHandler streams, CountDownLatch ready) {
        channel.config().setOption(ChannelOption.TCP_NODELAY, true);
        channel.config().setWriteBufferWaterMark(waterMark);
        if (setup.shaped()) {
            channel.config().setOption(ChannelOption.SO_SNDBUF, ShapedLink.SOCKET_BUFFER);
        }
        if (tls != null) {
            SSLEngine engine = tls.createSSLEngine();
            engine.setUseClientMode(client);
            engine.setEnabledCipherSuites(new String[] {Tls.CIPHER});
            channel.pipeline().addLast(new SslHandler(engine));
        }
        Http2Settings settings = Http2Settings.defaultSettings()
                .initialWindowSize(STREAM_WINDOW)
                .maxFrameSize(MAX_FRAME)
                .maxConcurrentStreams(Math.max(1024, setup.streamLimit()));
        var codec = new CodecBuilder(client);
        channel.pipeline()
                .addLast(new FlushConsolidationHandler(256, true))
                .addLast(codec.initialSettings(settings).validateHeaders(false).build())
                .addLast(new Http2MultiplexHandler(streams))
                .addLast(new Handshake(ready));
    }

    private static ChannelHandler onNewChannel(Consumer<Channel> action) {
        return new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel channel) {
                action.accept(channel);
            }
        };
    }

    /** By default, streams that compete take turns of 1 KiB, which makes that the size of their frames. */
    private static final class CodecBuilder extends Http2FrameCodecBuilder {
        CodecBuilder(boolean client) {
            var connection = new DefaultHttp2Connection(!client);
            var distributor = new WeightedFairQueueByteDistributor(connection);
            distributor.allocationQuantum(TURN);
            connection.remote().flowController(new DefaultHttp2RemoteFlowController(connection, distributor));
            connection(connection);
        }
    }

    /** Waits for the peer's settings, then widens the connection's window. */
    private static final class Handshake extends ChannelInboundHandlerAdapter {
        private final CountDownLatch ready;

        Handshake(CountDownLatch ready) {
            this.ready = ready;
        }

        @Override
        @SuppressWarnings("FutureReturnValueIgnored") // a failed write closes the connection
        public void channelRead(ChannelHandlerContext context, Object frame) {
            if (frame instanceof Http2SettingsFrame && ready.getCount() > 0) {
                context.writeAndFlush(new DefaultHttp2WindowUpdateFrame(CONNECTION_WINDOW));
                ready.countDown();
            }
            ReferenceCountUtil.release(frame);
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            Tasks.fail(new EOFException("the HTTP/2 connection closed"));
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            Tasks.fail(cause);
        }
    }
}
