package io.slic.internal.protocol;

/** How an engine says that a wait may be over. A listener may ask the engine questions but not change it. */
public interface Wakeups {
    void readable(Stream stream);

    void writable(Stream stream);

    /** A direction of the stream has closed or failed. */
    void streamChanged(Stream stream);

    void acceptable();

    /** A slot for a stream of ours is free. */
    void slotFreed(boolean unidirectional);

    /** The engine may have something for the transport. */
    void transmittable();

    /** The next deadline may be earlier than was last said. */
    void deadlineMoved();

    void probeAnswered();

    /** The connection goes on without its link, which must be closed and never be used for it again. */
    default void linkDropped() {}

    /** The handshake is done, or the connection took a step towards its end. Every wait should look again. */
    void connectionChanged();
}
