package io.slic.grpc;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.grpc.BinaryLog;
import io.grpc.ChannelCredentials;
import io.grpc.ClientInterceptor;
import io.grpc.ClientTransportFilter;
import io.grpc.CompressorRegistry;
import io.grpc.DecompressorRegistry;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.NameResolver;
import io.grpc.NameResolverRegistry;
import io.grpc.ProxyDetector;
import io.grpc.TlsChannelCredentials;
import io.slic.DuplexConnector;
import io.slic.SlicOptions;
import io.slic.grpc.internal.ChannelPlan;
import io.slic.grpc.internal.ChannelSettings;
import io.slic.grpc.internal.FixedName;
import io.slic.grpc.internal.Frames;
import io.slic.grpc.internal.GrpcRuntime;
import io.slic.grpc.internal.NameSource;
import io.slic.grpc.internal.ResolvedName;
import io.slic.grpc.internal.RetryLimits;
import io.slic.grpc.internal.ServiceConfig;
import io.slic.grpc.internal.SlicChannel;
import io.slic.grpc.internal.TlsCredentials;
import io.slic.grpc.internal.TransportFilters;
import io.slic.grpc.internal.TransportSettings;
import io.slic.internal.loop.Carriers;
import io.slic.rpc.Router;
import io.slic.rpc.RpcClient;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicTls;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Builds a {@link ManagedChannel} that runs on Slic, in place of gRPC's own builders. Its server must be one that a
 * {@link SlicServerBuilder} built, a {@link GrpcHandler}, or an IceRPC service that uses Protobuf.
 *
 * <p>A setting that cannot be honoured throws {@link UnsupportedOperationException}, and a value that cannot be used
 * {@link IllegalArgumentException}. With a {@code grpc-api} older than 1.60 the factories throw {@link
 * IllegalStateException}. A builder is for one thread at a time, and nothing here blocks. Any thread may use the channel.
 */
public final class SlicChannelBuilder extends ManagedChannelBuilder<SlicChannelBuilder> {
    private static final int DAYS_OF_NO_IDLE_MODE = 30;

    private final String target;
    private final @Nullable SocketAddress address;
    private final @Nullable DuplexConnector connector;
    private final TransportSettings transport = new TransportSettings();
    private final List<ClientInterceptor> interceptors = new ArrayList<>();
    private final List<TransportFilters.Filter> filters = new ArrayList<>();
    private final List<Consumer<NameResolver.Args.Builder>> resolverArgs = new ArrayList<>();

    /** Null for TLS with the JDK's authorities. */
    private TlsCredentials.@Nullable OfChannel security;

    private boolean hasCredentials;
    private @Nullable Executor executor;
    private @Nullable String authority;
    private String userAgent = "";
    private NameResolver.@Nullable Factory resolvers;
    private @Nullable ProxyDetector proxies;
    private CompressorRegistry compressors = CompressorRegistry.getDefaultInstance();
    private DecompressorRegistry decompressors = DecompressorRegistry.getDefaultInstance();
    private ServiceConfig config = ServiceConfig.EMPTY;
    private boolean looksConfigUp = true;
    private boolean roundRobin;
    private Duration idleTimeout = Duration.ofMinutes(30);
    private int maxMessageSize = Frames.DEFAULT_MAX_MESSAGE_SIZE;
    private int connectionsPerServer = 1;
    private boolean retries = true;
    private int maxAttempts = 5;
    private long retryBytesOfCall = 1 << 20;
    private long retryBytesOfChannel = 16 << 20;

    private SlicChannelBuilder(String target, @Nullable SocketAddress address, @Nullable DuplexConnector connector) {
        GrpcRuntime.checkVersion();
        this.target = requireNonNull(target, "target");
        this.address = address;
        this.connector = connector;
    }

    /**
     * Starts a channel that uses TLS unless {@link #usePlaintext} is called.
     *
     * @param target {@code HOST:PORT}, {@code dns:///HOST:PORT}, {@code unix:PATH}, a {@code ws://} or {@code wss://} URL, or a
     *     URI that a registered {@link NameResolver} knows
     * @return the builder
     */
    public static SlicChannelBuilder forTarget(String target) {
        return new SlicChannelBuilder(target, null, null);
    }

    /**
     * Starts a channel with gRPC's credentials.
     *
     * @param target as for {@link #forTarget(String)}
     * @param credentials insecure or TLS credentials, or a composite or a choice of such
     * @return the builder
     */
    public static SlicChannelBuilder forTarget(String target, ChannelCredentials credentials) {
        return forTarget(target).securedBy(TlsCredentials.of(credentials));
    }

    /**
     * Starts a channel with Slic's TLS settings.
     *
     * @param target as for {@link #forTarget(String)}
     * @param tls how to use TLS
     * @return the builder
     */
    public static SlicChannelBuilder forTarget(String target, SlicTls tls) {
        return forTarget(target).securedBy(new TlsCredentials.OfChannel(requireNonNull(tls, "tls"), null));
    }

    /**
     * Starts a channel as {@link #forTarget(String)} does.
     *
     * @param host a name or an IP address
     * @param port the port
     * @return the builder
     */
    public static SlicChannelBuilder forAddress(String host, int port) {
        return forTarget("dns:///" + authorityOf(host, port));
    }

    /**
     * Starts a channel with gRPC's credentials.
     *
     * @param host a name or an IP address
     * @param port the port
     * @param credentials as for {@link #forTarget(String, ChannelCredentials)}
     * @return the builder
     */
    public static SlicChannelBuilder forAddress(String host, int port, ChannelCredentials credentials) {
        return forAddress(host, port).securedBy(TlsCredentials.of(credentials));
    }

    /**
     * Starts a channel to one address, with TLS unless {@link #usePlaintext} is called.
     *
     * @param address any that a {@link SlicClient} takes
     * @return the builder
     */
    public static SlicChannelBuilder forAddress(SocketAddress address) {
        String name = address instanceof InetSocketAddress inet
                ? authorityOf(inet.getHostString(), inet.getPort())
                : "localhost";
        return new SlicChannelBuilder(name, requireNonNull(address, "address"), null);
    }

    /**
     * Starts a channel to one address with gRPC's credentials.
     *
     * @param address any that a {@link SlicClient} takes
     * @param credentials as for {@link #forTarget(String, ChannelCredentials)}
     * @return the builder
     */
    public static SlicChannelBuilder forAddress(SocketAddress address, ChannelCredentials credentials) {
        return forAddress(address).securedBy(TlsCredentials.of(credentials));
    }

    /**
     * Starts a channel in plain text over transports of the application's, such as those in memory.
     *
     * @param connector makes each transport
     * @return the builder
     */
    public static SlicChannelBuilder forConnector(DuplexConnector connector) {
        return new SlicChannelBuilder("localhost", null, requireNonNull(connector, "connector")).usePlaintext();
    }

    /** Sets Slic's own limits and timeouts. The keep-alive settings replace their idle timeout.
     *
     * @param options the options of each connection
     * @return this builder
     */
    public SlicChannelBuilder options(SlicOptions options) {
        transport.options = requireNonNull(options, "options");
        return this;
    }

    /** Keeps several connections to each server, as {@link SlicClient.Builder#connectionsPerServer} does.
     *
     * @param count from 1 to 1,024
     * @return this builder
     */
    public SlicChannelBuilder connectionsPerServer(int count) {
        connectionsPerServer = count;
        return this;
    }

    /** Lets calls outlive a broken network, as {@link SlicClient.Builder#resumeWithin} does.
     *
     * @param time how long a connection may be without a socket
     * @return this builder
     */
    public SlicChannelBuilder resumeWithin(Duration time) {
        transport.resumeWithin = requireNonNull(time, "time");
        return this;
    }

    /** Runs listeners on the thread that has read their messages, as by default. They may block there. */
    @Override
    public SlicChannelBuilder directExecutor() {
        return executor(null);
    }

    @Override
    public SlicChannelBuilder executor(@Nullable Executor executor) {
        this.executor = executor;
        return this;
    }

    @Override
    public SlicChannelBuilder offloadExecutor(@Nullable Executor offload) {
        if (offload != null) {
            resolverArgs.add(args -> args.setOffloadExecutor(offload));
        }
        return this;
    }

    @Override
    public SlicChannelBuilder intercept(List<ClientInterceptor> added) {
        interceptors.addAll(added);
        return this;
    }

    @Override
    public SlicChannelBuilder intercept(ClientInterceptor... added) {
        return intercept(List.of(added));
    }

    @Override
    public SlicChannelBuilder addTransportFilter(ClientTransportFilter filter) {
        filters.add(new TransportFilters.Filter(filter::transportReady, filter::transportTerminated));
        return this;
    }

    @Override
    public SlicChannelBuilder userAgent(@Nullable String name) {
        userAgent = requireNonNullElse(name, "");
        return this;
    }

    @Override
    public SlicChannelBuilder overrideAuthority(String name) {
        var unused = hostOf(name);
        authority = name;
        return this;
    }

    @Override
    public SlicChannelBuilder usePlaintext() {
        checkNoCredentials();
        security = new TlsCredentials.OfChannel(null, null);
        return this;
    }

    @Override
    public SlicChannelBuilder useTransportSecurity() {
        checkNoCredentials();
        security = null;
        return this;
    }

    /** Sets the name resolvers in place of those of the default registry.
     *
     * @deprecated as in gRPC
     */
    @Deprecated
    @Override
    public SlicChannelBuilder nameResolverFactory(NameResolver.@Nullable Factory factory) {
        resolvers = factory;
        return this;
    }

    @Override
    public <X> SlicChannelBuilder setNameResolverArg(NameResolver.Args.Key<X> key, X value) {
        resolverArgs.add(args -> args.setArg(key, value));
        return this;
    }

    @Override
    public SlicChannelBuilder defaultLoadBalancingPolicy(String policy) {
        roundRobin = ServiceConfig.isRoundRobin(policy);
        return this;
    }

    @Override
    public SlicChannelBuilder decompressorRegistry(@Nullable DecompressorRegistry registry) {
        decompressors = requireNonNullElse(registry, DecompressorRegistry.getDefaultInstance());
        return this;
    }

    @Override
    public SlicChannelBuilder compressorRegistry(@Nullable CompressorRegistry registry) {
        compressors = requireNonNullElse(registry, CompressorRegistry.getDefaultInstance());
        return this;
    }

    @Override
    public SlicChannelBuilder idleTimeout(long amount, TimeUnit unit) {
        idleTimeout = unit.toDays(amount) >= DAYS_OF_NO_IDLE_MODE
                ? Duration.ZERO
                : TransportSettings.limit("idleTimeout", amount, unit);
        return this;
    }

    @Override
    public SlicChannelBuilder maxInboundMessageSize(int bytes) {
        maxMessageSize = TransportSettings.notNegative("maxInboundMessageSize", bytes);
        return this;
    }

    @Override
    public SlicChannelBuilder maxInboundMetadataSize(int bytes) {
        transport.setMaxHeaderSize(bytes);
        return this;
    }

    /** A server that is silent for this time and the keep-alive timeout together counts as lost. */
    @Override
    public SlicChannelBuilder keepAliveTime(long amount, TimeUnit unit) {
        transport.keepAliveTime = TransportSettings.limit("keepAliveTime", amount, unit);
        return this;
    }

    @Override
    public SlicChannelBuilder keepAliveTimeout(long amount, TimeUnit unit) {
        transport.keepAliveTimeout = TransportSettings.limit("keepAliveTimeout", amount, unit);
        return this;
    }

    /** Slic keeps a connection alive with or without calls, and no server of ours objects to that. */
    @Override
    public SlicChannelBuilder keepAliveWithoutCalls(boolean enable) {
        return this;
    }

    @Override
    public SlicChannelBuilder maxRetryAttempts(int count) {
        maxAttempts = count;
        return this;
    }

    @Override
    public SlicChannelBuilder maxHedgedAttempts(int count) {
        throw TransportSettings.unsupported("hedging");
    }

    @Override
    public SlicChannelBuilder retryBufferSize(long bytes) {
        retryBytesOfChannel = TransportSettings.notNegative("retryBufferSize", bytes);
        return this;
    }

    @Override
    public SlicChannelBuilder perRpcBufferLimit(long bytes) {
        retryBytesOfCall = TransportSettings.notNegative("perRpcBufferLimit", bytes);
        return this;
    }

    /** Turns the retry policies off. A call that provably reached no service is still sent again. */
    @Override
    public SlicChannelBuilder disableRetry() {
        retries = false;
        return this;
    }

    @Override
    public SlicChannelBuilder enableRetry() {
        retries = true;
        return this;
    }

    @Override
    public SlicChannelBuilder setBinaryLog(BinaryLog log) {
        throw TransportSettings.unsupported("binary logs");
    }

    @Override
    public SlicChannelBuilder maxTraceEvents(int count) {
        if (count != 0) {
            throw TransportSettings.unsupported("channelz");
        }
        return this;
    }

    @Override
    public SlicChannelBuilder proxyDetector(@Nullable ProxyDetector detector) {
        proxies = detector;
        return this;
    }

    @Override
    public SlicChannelBuilder defaultServiceConfig(@Nullable Map<String, ?> json) {
        config = json == null ? ServiceConfig.EMPTY : ServiceConfig.parse(json);
        return this;
    }

    @Override
    public SlicChannelBuilder disableServiceConfigLookUp() {
        looksConfigUp = false;
        return this;
    }

    @Override
    public ManagedChannel build() {
        NameSource names = names();
        String name = requireNonNullElse(authority, names.authority());
        TlsCredentials.OfChannel secured =
                security != null ? security : TlsCredentials.of(TlsChannelCredentials.create());
        var attributes = new TransportFilters(filters);
        SlicClient.Builder client = SlicClient.builder()
                .options(transport.slicOptions())
                .connectionsPerServer(connectionsPerServer)
                .resumeWithin(transport.resumeWithin)
                .onConnection(attributes);
        if (connector != null) {
            client.addConnector(connector);
        } else {
            // A resolver replaces this before the first connection.
            client.addAddress(names instanceof FixedName fixed ? fixed.address() : new InetSocketAddress(0));
        }
        if (secured.tls() != null) {
            boolean named = authority != null || !(names instanceof FixedName);
            client.tls(named ? secured.tls().withServerName(hostOf(name)) : secured.tls());
        }
        var limits = new RetryLimits(retries ? maxAttempts : 1, retryBytesOfCall, new AtomicLong(retryBytesOfChannel));
        return new SlicChannel(
                RpcClient.of(client, new Router(), transport.rpcOptions(idleTimeout)),
                new ChannelSettings(
                        true, name, userAgent, executor, maxMessageSize, compressors, decompressors, secured.calls()),
                new ChannelPlan(names, connector == null, config, roundRobin, limits, idleTimeout),
                attributes,
                List.copyOf(interceptors));
    }

    private NameSource names() {
        if (address != null || connector != null) {
            return new FixedName(requireNonNullElse(address, UnixDomainSocketAddress.of("")), target, server -> null);
        }
        FixedName fixed = resolvers == null ? FixedName.parse(target, proxies) : null;
        if (fixed != null) {
            return fixed;
        }
        NameResolver.Args.Builder args = NameResolver.Args.newBuilder()
                .setProxyDetector(requireNonNullElse(proxies, server -> null))
                .setOffloadExecutor(Carriers.SHARED);
        resolverArgs.forEach(setting -> setting.accept(args));
        NameResolver.Factory factory = requireNonNullElse(
                resolvers, NameResolverRegistry.getDefaultRegistry().asFactory());
        return new ResolvedName(target, factory, args, looksConfigUp);
    }

    private SlicChannelBuilder securedBy(TlsCredentials.OfChannel given) {
        security = given;
        hasCredentials = true;
        return this;
    }

    private void checkNoCredentials() {
        if (hasCredentials) {
            throw new IllegalStateException("Cannot change security when using ChannelCredentials");
        }
    }

    private static String authorityOf(String host, int port) {
        return (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host) + ":" + port;
    }

    private static String hostOf(String name) {
        FixedName parsed = FixedName.parse("dns:///" + name, null);
        if (parsed == null || !(parsed.address() instanceof InetSocketAddress inet)) {
            throw new IllegalArgumentException("Invalid authority: " + name);
        }
        return inet.getHostString();
    }
}
