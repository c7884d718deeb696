package io.slic.testkit;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A running thread that a test could have leaked. Its stack is taken only for a report. */
record LiveThread(long id, String name, boolean isPlatformDaemon, Supplier<String> stack) {
    private static final Optional<ThreadRegistry> REGISTRY = ThreadRegistry.find();

    /** Threads that the JDK, JUnit and this library start on demand, for the whole process. */
    private static final Pattern INFRASTRUCTURE =
            Pattern.compile("junit-.*|.*-Poller|.*Poller-.*|.*-Updater|slic-selector-.*");

    /** Lists virtual threads, platform threads that keep the JVM alive, and this library's daemon threads. */
    static List<LiveThread> all() throws IOException {
        Stream<LiveThread> threads =
                REGISTRY.isPresent() ? REGISTRY.get().all().map(LiveThread::of) : ThreadDump.take().stream();
        return threads.filter(thread -> !thread.isPlatformDaemon || thread.isTheLibrarys())
                .filter(thread -> !INFRASTRUCTURE.matcher(thread.name).matches())
                .toList();
    }

    boolean isTheLibrarys() {
        return name.startsWith("slic-");
    }

    private static LiveThread of(Thread thread) {
        return new LiveThread(
                thread.threadId(), thread.getName(), thread.isDaemon() && !thread.isVirtual(), () -> describe(thread));
    }

    private static String describe(Thread thread) {
        String heading =
                "#" + thread.threadId() + " \"" + thread.getName() + "\"" + (thread.isVirtual() ? " virtual" : "");
        return Stream.of(thread.getStackTrace())
                .map(frame -> "\n    at " + frame)
                .collect(joining("", heading, ""));
    }
}
