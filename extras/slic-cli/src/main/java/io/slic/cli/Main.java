package io.slic.cli;

import io.slic.cli.console.Crashes;
import io.slic.cli.console.Logging;
import io.slic.cli.console.Messages;
import io.slic.cli.console.Terminal;
import io.slic.cli.console.UsageException;
import io.slic.cli.flags.Addresses;
import io.slic.cli.flags.FlagFiles;
import io.slic.cli.flags.Units;
import io.slic.cli.tunnel.Forward;
import io.slic.internal.support.PeerText;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.lang.System.Logger.Level;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point of the {@code slic} program. It blocks until the command ends, then exits the JVM. */
@Command(
        name = "slic",
        description = "Many independent streams over one connection.",
        footer = "An argument @FILE stands for the arguments in that file.",
        scope = ScopeType.INHERIT,
        mixinStandardHelpOptions = true,
        versionProvider = Main.Version.class,
        sortOptions = false,
        abbreviateSynopsis = true,
        usageHelpWidth = 100,
        subcommands = {
            EchoCommand.class,
            CatCommand.class,
            CallCommand.class,
            PerfCommand.class,
            TunnelCommand.class,
            TunnelServerCommand.class,
            KeygenCommand.class
        })
public final class Main {
    private Main() {}

    /**
     * Runs one command. The exit status is 0 for success, 1 for a failure and 2 for a mistake in the arguments.
     *
     * @param args the command and its arguments
     */
    public static void main(String[] args) {
        PrintWriter err = Terminal.takeOver();
        Crashes.exitOnUncaughtErrors();
        System.exit(run(commandLine().setErr(err), args));
    }

    static int run(CommandLine program, String... args) {
        try {
            return program.execute(FlagFiles.expand(program, args));
        } catch (UsageException mistake) {
            program.getErr().println("slic: " + Messages.describe(mistake));
            return ExitCode.USAGE;
        }
    }

    static CommandLine commandLine() {
        return new CommandLine(new Main())
                .setExpandAtFiles(false)
                .registerConverter(SocketAddress.class, Addresses::parse)
                .registerConverter(Forward.class, Forward::parse)
                .registerConverter(Duration.class, Units::duration)
                .setParameterExceptionHandler(Main::reportMistake)
                .setExecutionExceptionHandler(Main::reportFailure);
    }

    @Option(
            names = "--trace",
            scope = ScopeType.INHERIT,
            order = 100,
            description = "Log each frame, and the detail of errors, on standard error.")
    void trace(boolean on) {
        if (on) {
            Logging.showDownTo(Level.TRACE);
        }
    }

    @Option(
            names = {"-v", "--verbose"},
            scope = ScopeType.INHERIT,
            order = 99,
            description = "Log connections, failed handshakes and resets on standard error.")
    void verbose(boolean on) {
        if (on) {
            Logging.showDownTo(Level.DEBUG);
        }
    }

    private static int reportMistake(ParameterException mistake, String[] args) {
        CommandLine command = mistake.getCommandLine();
        String name = command.getCommandSpec().qualifiedName();
        String message = String.valueOf(mistake.getMessage()).replaceFirst("^Error: ", "");
        if (mistake instanceof UnmatchedArgumentException unmatched) {
            if (!unmatched.isUnknownOption() && !command.getSubcommands().isEmpty()) {
                message = "Unknown command: '" + unmatched.getUnmatched().getFirst() + "'";
            }
            List<String> similar = unmatched.getSuggestions();
            if (!similar.isEmpty()) {
                message += "; did you mean " + String.join(" or ", similar) + "?";
            }
        }
        command.getErr().println(PeerText.escape(name + ": " + message + " (see '" + name + " --help')"));
        return ExitCode.USAGE;
    }

    private static int reportFailure(Exception failure, CommandLine command, ParseResult parsed) {
        Logging.LOG.log(Level.TRACE, "the command failed", failure);
        command.getErr().println(command.getCommandSpec().qualifiedName() + ": " + Messages.describe(failure));
        return failure instanceof UsageException ? ExitCode.USAGE : ExitCode.SOFTWARE;
    }

    static final class Version implements IVersionProvider {
        @Override
        public String[] getVersion() throws IOException {
            var properties = new Properties();
            try (InputStream in = Main.class.getResourceAsStream("version.properties")) {
                properties.load(in);
            }
            return new String[] {"slic " + properties.getProperty("version")};
        }
    }
}
