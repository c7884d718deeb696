package io.slic.tcp.internal.client;

import io.slic.SlicConnection;
import io.slic.tcp.internal.dial.DialPlan;
import io.slic.tcp.internal.spi.Session;

/** How a client makes its connections. */
public record ClientPlan<S extends Session>(
        int connectionsPerServer,
        ClientPolicy.Backoff backoff,
        DialPlan<SlicConnection> dialPlan,
        Preparation<S> preparation) {
    public ClientPlan {
        preparation = preparation.owned();
    }
}
