package io.slic.tcp.internal.dial;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One turn of the talk with a proxy: send all of one buffer, fill the other, then ask what follows. Nothing is read
 * beyond the proxy's answer, since what comes after it is the server's.
 */
public record ProxyStep(ByteBuffer toSend, ByteBuffer toFill, Sequel sequel) {
    /** Judges what was read. */
    public interface Sequel {
        /** Returns null when the proxy has joined us to the server. */
        @Nullable
        ProxyStep after(byte[] answer) throws IOException;
    }

    static ProxyStep ask(byte[] question, int answerSize, Sequel sequel) {
        return new ProxyStep(ByteBuffer.wrap(question), ByteBuffer.allocate(answerSize), sequel);
    }

    static ProxyStep read(int size, Sequel sequel) {
        return ask(new byte[0], size, sequel);
    }

    public @Nullable ProxyStep next() throws IOException {
        var answer = new byte[toFill.capacity()];
        toFill.get(0, answer);
        return sequel.after(answer);
    }
}
