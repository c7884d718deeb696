package io.slic.internal.driver;

/**
 * Tells whether many streams are at work on a connection, so that a message is likely to have company. Even then most
 * arrivals may serve one stream, so a crowd outlasts its latest sign. The selector notes, and any thread may ask.
 */
final class Crowd {
    static final long MEMORY_NANOS = 2_000_000;

    private volatile boolean present;
    private long lastSeen;

    boolean isPresent() {
        return present;
    }

    void onArrival(int streamsServed, long now) {
        if (streamsServed > 1) {
            lastSeen = now;
        }
        boolean stays = streamsServed > 1 || (present && now - lastSeen < MEMORY_NANOS);
        if (present != stays) {
            present = stays;
        }
    }
}
