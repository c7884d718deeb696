package io.slic.cli.console;

import io.slic.internal.support.Deadline;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Standard output and standard error, for lines that no thread may wait for. Any thread may call these methods. */
public final class Terminal {
    private static final int MAX_CHARACTERS = 1 << 20;
    private static final Duration LAST_CHANCE = Duration.ofSeconds(2);
    private static final LineQueue OUT = LineQueue.start("slic-stdout", MAX_CHARACTERS, Terminal::writeOut);
    private static final LineQueue ERR = LineQueue.start("slic-stderr", MAX_CHARACTERS, Terminal::writeErr);

    private static volatile @Nullable OutputStream ownErr;

    private Terminal() {}

    /** Takes standard error over for the life of the process, and returns the writer for all else that goes there. */
    public static PrintWriter takeOver() {
        ownErr = new FileOutputStream(FileDescriptor.err); // System.err would hide a full disk.
        Runtime.getRuntime().addShutdownHook(new Thread(Terminal::flush, "slic-flush"));
        var lines = new StringWriter() {
            @Override
            public void flush() {
                toString().lines().forEach(Terminal::err);
                getBuffer().setLength(0);
            }
        };
        return new PrintWriter(lines, true);
    }

    public static void out(String line) {
        OUT.add(line);
    }

    static void err(String line) {
        ERR.add(line);
    }

    /** Blocks, briefly at most, for the lines that wait. */
    public static void flush() {
        OUT.flush(Deadline.after(LAST_CHANCE));
        ERR.flush(Deadline.after(LAST_CHANCE));
    }

    private static void writeOut(List<String> lines, long dropped) {
        lines.forEach(System.out::println);
        if (dropped > 0) {
            Logging.LOG.log(Level.WARNING, notice(dropped, "standard output"));
        }
    }

    private static void writeErr(List<String> lines, long dropped) throws IOException {
        var text = new StringBuilder();
        lines.forEach(line -> text.append(line).append(System.lineSeparator()));
        if (dropped > 0) {
            text.append(Logging.dated(notice(dropped, "standard error"))).append(System.lineSeparator());
        }
        OutputStream own = ownErr;
        (own == null ? System.err : own).write(text.toString().getBytes(System.err.charset()));
    }

    private static String notice(long dropped, String output) {
        return "dropped " + dropped + (dropped == 1 ? " line" : " lines") + " that " + output + " did not take";
    }
}
