package io.slic.tcp.internal.client;

import io.slic.tcp.internal.dial.Target;
import java.util.List;

/** A client's servers, and how it chooses among them. */
public record ServerList(List<Target> targets, Choice choice) {
    public enum Choice {
        /** One server at a time. */
        FAIL_OVER,
        LEAST_BUSY,
        ROUND_ROBIN
    }

    /** Whether the client uses all its servers at once. */
    boolean spread() {
        return choice != Choice.FAIL_OVER;
    }
}
