package io.slic.agent.internal;

import io.slic.SlicConnection;
import io.slic.agent.internal.carry.Exit;
import io.slic.agent.internal.carry.Gateway;
import io.slic.agent.internal.carry.StandardErrorLog;
import io.slic.agent.internal.hooks.AsynchronousHooks;
import io.slic.agent.internal.hooks.DescriptorHooks;
import io.slic.agent.internal.hooks.NameHooks;
import io.slic.agent.internal.hooks.NettyHooks;
import io.slic.agent.internal.hooks.ProxyHooks;
import io.slic.agent.internal.hooks.SelectorHooks;
import io.slic.agent.internal.hooks.SocketHooks;
import io.slic.agent.internal.patch.Internals;
import io.slic.agent.internal.patch.LoggerSwap;
import io.slic.agent.internal.patch.Patcher;
import io.slic.agent.internal.route.Routes;
import io.slic.socket.internal.settings.SocketSettings;
import io.slic.tcp.internal.forward.TargetPattern;
import java.lang.System.Logger.Level;
import java.lang.instrument.Instrumentation;
import java.util.List;
import java.util.stream.Stream;

/** Puts the parts together. It runs before {@code main}, so it leaves alone whatever a program may configure there. */
public final class Agent {
    private static final String EXAMPLE =
            "-javaagent:slic-agent.jar=gateway:4433,ca=ca.pem,cert=client.pem,key=client.key,route=db:5432";

    private Agent() {}

    /**
     * Checks the text and hooks the JDK.
     *
     * @param text the socket factory's text with {@code route=} items
     * @param instrumentation the JVM's
     * @throws IllegalArgumentException for a mistake of the user's
     * @throws ReflectiveOperationException if this JDK is not built as the agent expects
     */
    public static void install(String text, Instrumentation instrumentation) throws ReflectiveOperationException {
        if (text.isBlank()) {
            throw new IllegalArgumentException("give a gateway and routes, as in " + EXAMPLE);
        }
        instrumentation.addTransformer(new LoggerSwap(SlicConnection.class, StandardErrorLog.class));
        SocketSettings settings = SocketSettings.parse(text, "route");
        var routes = new Routes(
                patterns(settings),
                (address, name) -> StandardErrorLog.warnUnlessJustSaid("a connect to " + address
                        + " was not carried, since the program had not looked " + name + " up; add route=" + address));
        var gateway = new Gateway(settings.checkedClient());

        Internals.open(instrumentation);
        var exit = new Exit(gateway);
        var selectors = new SelectorHooks();
        Patcher.install(
                instrumentation,
                Stream.of(
                                new NameHooks(routes).patches(),
                                new ProxyHooks(routes).patches(),
                                new SocketHooks(routes, gateway, exit).patches(),
                                new DescriptorHooks(routes, gateway, exit, selectors).patches(),
                                selectors.patches(),
                                new AsynchronousHooks(routes, gateway, exit).patches())
                        .flatMap(List::stream)
                        .toList(),
                new NettyHooks(routes, gateway, exit).patches(),
                name -> StandardErrorLog.AGENT.log(
                        Level.WARNING,
                        "cannot hook " + name
                                + ", so this Netty's native transports or resolver may pass the routes by"));
        Internals.runAfterShutdownHooks(exit::deliver);
    }

    private static List<TargetPattern> patterns(SocketSettings settings) {
        if (settings.values("route").isEmpty()) {
            throw new IllegalArgumentException("no route= says what to carry, as in " + EXAMPLE);
        }
        try {
            return settings.values("route").stream().map(TargetPattern::parse).toList();
        } catch (IllegalArgumentException mistake) {
            throw new IllegalArgumentException("route=: " + mistake.getMessage(), mistake);
        }
    }
}
