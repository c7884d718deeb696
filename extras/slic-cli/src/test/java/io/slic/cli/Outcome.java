package io.slic.cli;

import java.io.PrintWriter;
import java.io.StringWriter;

/** The exit status of a command, and what it printed. */
public record Outcome(int status, String out, String err) {
    /** Runs a command that ends by itself in this JVM. */
    public static Outcome of(String... args) {
        var out = new StringWriter();
        var err = new StringWriter();
        int status = Main.run(Main.commandLine().setOut(new PrintWriter(out)).setErr(new PrintWriter(err)), args);
        return new Outcome(status, out.toString(), err.toString());
    }
}
