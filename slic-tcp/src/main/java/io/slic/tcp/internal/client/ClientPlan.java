package io.slic.tcp.internal.client;

import io.slic.SlicConnection;
import io.slic.tcp.internal.dial.Course;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.session.Session;
import java.util.List;

/**
 * A client's settings.
 *
 * @param spread whether each address gets a connection, or all of them share one
 */
public record ClientPlan<S extends Session>(
        List<Target> targets,
        boolean spread,
        ClientPolicy.Backoff backoff,
        Course<SlicConnection> course,
        Preparation<S> preparation) {
    public ClientPlan {
        preparation = preparation.owned();
    }
}
