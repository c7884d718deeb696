package io.slic.agent.internal.hooks;

import io.slic.agent.internal.patch.Internals;
import io.slic.agent.internal.patch.Patch;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.channels.spi.AbstractSelectableChannel;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps selectors from reporting a channel until the gateway has answered, although its descriptor is connected at once.
 * The wake-up that then follows must not show: programs take a {@code select} that returns nothing for a timeout.
 */
public final class SelectorHooks {
    private static final String SELECTOR = "sun.nio.ch.SelectorImpl";
    private static final String KEY = "sun.nio.ch.SelectionKeyImpl";

    private final Class<?> selectorType = Internals.type(SELECTOR);
    private final MethodHandle doSelect = Internals.method(selectorType, "doSelect", Consumer.class, long.class);
    private final MethodHandle updateKey = Internals.method(selectorType, "setEventOps", Internals.type(KEY));
    private final MethodHandle forEachKey =
            Internals.method(AbstractSelectableChannel.class, "forEach", Consumer.class);

    private final Set<SocketChannel> hidden = ConcurrentHashMap.newKeySet();

    /** The selectors that are selecting now, and whether the agent has woken each. */
    private final Map<Selector, Boolean> woken = new ConcurrentHashMap<>();

    public SelectorHooks() throws ReflectiveOperationException {}

    public List<Patch> patches() throws ReflectiveOperationException {
        return List.of(
                new Patch(KEY, new Patch.Result("translateInterestOps"), hook("eventsToWatch"), Patch.Extra.THIS),
                new Patch(SELECTOR, new Patch.Call(SELECTOR, "doSelect"), hook("select"), Patch.Extra.NOTHING));
    }

    /** It wakes nobody, since a selector that watches the descriptor returns by itself. */
    void hide(SocketChannel channel) {
        hidden.add(channel);
        updateKeys(channel, key -> {});
    }

    /** Must be called before the connect finishes, and does no harm later. */
    void reveal(SocketChannel channel) {
        hidden.remove(channel);
        updateKeys(
                channel,
                key -> woken.computeIfPresent(key.selector(), (selector, already) -> {
                    if (!channel.isConnectionPending()) {
                        return already;
                    }
                    selector.wakeup();
                    return true;
                }));
    }

    int eventsToWatch(int events, SelectionKey key) {
        return hidden.contains(key.channel()) ? 0 : events;
    }

    /** The second look finds the revealed channel, and uses up a wake-up that came too late for the first. */
    int select(Selector selector, @Nullable Consumer<?> action, long timeoutMillis) throws Throwable {
        int ready;
        boolean lookAgain;
        woken.put(selector, false);
        try {
            ready = (int) doSelect.invoke(selector, action, timeoutMillis);
        } finally {
            lookAgain = Boolean.TRUE.equals(woken.remove(selector));
        }
        return lookAgain && selector.isOpen() ? ready + (int) doSelect.invoke(selector, action, 0L) : ready;
    }

    private void updateKeys(SocketChannel channel, Consumer<SelectionKey> then) {
        Consumer<SelectionKey> update = key -> {
            try {
                updateKey.invoke(key.selector(), key);
                then.accept(key);
            } catch (Throwable selectorClosed) {
                key.cancel();
            }
        };
        try {
            Internals.call(() -> forEachKey.invoke(channel, update));
        } catch (IOException undeclared) {
            throw new AssertionError(undeclared);
        }
    }

    private MethodHandle hook(String name) throws ReflectiveOperationException {
        return Internals.hook(MethodHandles.lookup(), this, name);
    }
}
