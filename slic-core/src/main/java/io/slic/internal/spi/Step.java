package io.slic.internal.spi;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One turn of a talk that comes before Slic on a link: send these bytes, read so many, then ask what follows. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Step(byte[] toSend, int toRead, Sequel sequel) {
    /** Judges what was read. It must not block. */
    public interface Sequel {
        /** Returns null when the talk is over. */
        @Nullable
        Step after(byte[] answer) throws IOException;
    }

    public static Step ask(byte[] question, int answerSize, Sequel sequel) {
        return new Step(question, answerSize, sequel);
    }

    public static Step read(int size, Sequel sequel) {
        return ask(new byte[0], size, sequel);
    }

    public static Step send(byte[] lastWords) {
        return ask(lastWords, 0, nothing -> null);
    }
}
