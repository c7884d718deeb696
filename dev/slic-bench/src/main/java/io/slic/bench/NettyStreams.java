package io.slic.bench;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.Http2DataFrame;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2StreamChannelBootstrap;
import io.netty.util.ReferenceCountUtil;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/** The handlers of Netty's HTTP/2 streams. Each runs on its connection's event loop. */
@SuppressWarnings("FutureReturnValueIgnored") // a failed write shows as a wrong count or a call that never ends
final class NettyStreams {
    private static final Http2Headers REQUEST_HEADERS =
            new DefaultHttp2Headers().method("POST").scheme("http").path("/");
    private static final Http2Headers REPLY_HEADERS = new DefaultHttp2Headers().status("200");
    /** Direct, so that Netty sends it with no copy. */
    private static final ByteBuf CHUNK =
            Unpooled.unreleasableBuffer(Unpooled.directBuffer(Flow.CHUNK_SIZE).writeBytes(Flow.CHUNK));

    private NettyStreams() {}

    static void startFlow(Channel connection, Flow flow) {
        var handler = new Flowing(flow, flow.isUpload());
        open(new Http2StreamChannelBootstrap(connection).handler(handler), stream -> {
            send(stream, REQUEST_HEADERS, flow.request(), !flow.isUpload());
            handler.pump(stream);
        });
    }

    private static void open(Http2StreamChannelBootstrap bootstrap, Consumer<Channel> then) {
        bootstrap.open().addListener(opened -> {
            if (opened.isSuccess()) {
                then.accept((Channel) opened.getNow());
            } else {
                Tasks.fail(opened.cause());
            }
        });
    }

    private static void send(Channel stream, Http2Headers headers, byte[] message, boolean last) {
        ByteBuf body = stream.alloc().ioBuffer(message.length).writeBytes(message);
        stream.write(new DefaultHttp2HeadersFrame(headers));
        stream.writeAndFlush(new DefaultHttp2DataFrame(body, last));
    }

    abstract static class DataHandler extends ChannelInboundHandlerAdapter {
        abstract void onData(ChannelHandlerContext context, ByteBuf data, boolean last);

        @Override
        public final void channelRead(ChannelHandlerContext context, Object frame) {
            try {
                if (frame instanceof Http2DataFrame data) {
                    onData(context, data.content(), data.isEndStream());
                }
            } finally {
                ReferenceCountUtil.release(frame);
            }
        }

        @Override
        public final void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            Tasks.fail(cause);
        }
    }

    /** Gathers a request or a reply, which flow control may split over frames. */
    abstract static class MessageHandler extends DataHandler {
        private final byte[] message = new byte[Request.SIZE];
        private int filled;

        abstract void onMessage(ChannelHandlerContext context, byte[] message, ByteBuf rest, boolean last);

        @Override
        final void onData(ChannelHandlerContext context, ByteBuf data, boolean last) {
            int count = Math.min(data.readableBytes(), Request.SIZE - filled);
            data.readBytes(message, filled, count);
            filled += count;
            if (filled == Request.SIZE) {
                filled = 0;
                onMessage(context, message, data, last);
            }
        }
    }

    /** Opens a stream for each call, the next as soon as a reply is in. */
    @ChannelHandler.Sharable
    static final class Calling extends MessageHandler {
        private final Http2StreamChannelBootstrap bootstrap;
        private final Caller caller;

        Calling(Channel connection, Caller caller) {
            this.bootstrap = new Http2StreamChannelBootstrap(connection).handler(this);
            this.caller = caller;
        }

        void callAgain() {
            if (caller.advance()) {
                open(bootstrap, stream -> send(stream, REQUEST_HEADERS, caller.request(), !caller.holdsStreams()));
            }
        }

        @Override
        void onMessage(ChannelHandlerContext context, byte[] reply, ByteBuf rest, boolean last) {
            caller.replied(reply);
            if (caller.holdsStreams()) {
                Held.keep(context.channel());
            } else {
                Tasks.check(last && !rest.isReadable(), "a reply did not end after its bytes");
            }
            callAgain();
        }
    }

    static final class Serving extends MessageHandler {
        @Override
        void onMessage(ChannelHandlerContext context, byte[] request, ByteBuf rest, boolean last) {
            Channel stream = context.channel();
            Request kind = Request.of(request[0]);
            switch (kind) {
                case CALL -> send(stream, REPLY_HEADERS, request, true);
                case HOLD -> {
                    Held.keep(stream);
                    send(stream, REPLY_HEADERS, request, false);
                }
                case UPLOAD, DOWNLOAD -> {
                    var handler = new Flowing(Flow.namedBy(request), kind == Request.DOWNLOAD);
                    context.pipeline().replace(this, null, handler);
                    stream.writeAndFlush(new DefaultHttp2HeadersFrame(REPLY_HEADERS));
                    handler.onData(context, rest, last);
                    handler.pump(stream);
                }
            }
        }
    }

    /** Either end of a flow. The sender writes for as long as the stream is writable. */
    private static final class Flowing extends DataHandler {
        private final Flow flow;
        private final boolean sender;
        private boolean pumping;
        private boolean finished;

        Flowing(Flow flow, boolean sender) {
            this.flow = flow;
            this.sender = sender;
        }

        @Override
        public void handlerAdded(ChannelHandlerContext context) {
            // A stream does not inherit this, and by default takes a single chunk between flushes.
            Channel stream = context.channel();
            stream.config().setWriteBufferWaterMark(stream.parent().config().getWriteBufferWaterMark());
        }

        void pump(Channel stream) {
            if (!sender || pumping) {
                return;
            }
            pumping = true;
            while (!finished && stream.isWritable()) {
                finished = !flow.takeChunk();
                stream.write(new DefaultHttp2DataFrame(finished ? Unpooled.EMPTY_BUFFER : CHUNK.duplicate(), finished));
            }
            pumping = false;
            stream.flush();
        }

        @Override
        public void channelWritabilityChanged(ChannelHandlerContext context) {
            if (context.channel().isWritable()) {
                // As a task, since this can fire inside a flush, and other streams should have their turn.
                context.executor().execute(() -> pump(context.channel()));
            }
        }

        @Override
        void onData(ChannelHandlerContext context, ByteBuf data, boolean last) {
            if (sender) {
                return;
            }
            for (ByteBuffer part : data.nioBuffers()) {
                flow.arrived(part);
            }
            if (last) {
                flow.end();
            }
        }
    }
}
