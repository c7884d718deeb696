package io.slic.tcp.internal.client;

import io.slic.SlicConnection;
import io.slic.tcp.internal.dial.DialPlan;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.spi.Session;
import java.util.List;

/**
 * A client's settings.
 *
 * @param spread whether the client uses all its servers at once, or one at a time
 */
public record ClientPlan<S extends Session>(
        List<Target> targets,
        boolean spread,
        int connectionsPerServer,
        ClientPolicy.Backoff backoff,
        DialPlan<SlicConnection> dialPlan,
        Preparation<S> preparation) {
    public ClientPlan {
        preparation = preparation.owned();
    }

    /** Whether a connection may be missing while callers are served by others. */
    boolean keepsSeveral() {
        return spread || connectionsPerServer > 1;
    }
}
