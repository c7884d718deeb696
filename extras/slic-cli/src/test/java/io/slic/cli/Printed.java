package io.slic.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.cli.console.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Catches what parts of the program print while a test runs them in this JVM. */
public final class Printed implements BeforeEachCallback, AfterEachCallback {
    private final PrintStream realOut = System.out;
    private final PrintStream realErr = System.err;
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final ByteArrayOutputStream err = new ByteArrayOutputStream();

    public List<String> out() {
        Terminal.flush();
        return out.toString(UTF_8).lines().toList();
    }

    public String err() {
        Terminal.flush();
        return err.toString(UTF_8);
    }

    @Override
    public void beforeEach(ExtensionContext context) {
        System.setOut(new PrintStream(out, true, UTF_8));
        System.setErr(new PrintStream(err, true, UTF_8));
    }

    @Override
    public void afterEach(ExtensionContext context) {
        Terminal.flush();
        System.setOut(realOut);
        System.setErr(realErr);
        if (context.getExecutionException().isPresent()) {
            realErr.print(err());
        }
    }
}
