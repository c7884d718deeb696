package io.slic.bench;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Keeps idle streams and connections reachable, as an application would, at a cost of one reference each. */
final class Held {
    private static final List<Object> ALL = Collections.synchronizedList(new ArrayList<>());

    private Held() {}

    static void keep(Object idle) {
        ALL.add(idle);
    }

    static int count() {
        return ALL.size();
    }
}
