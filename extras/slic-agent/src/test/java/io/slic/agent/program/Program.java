package io.slic.agent.program;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.reflect.InvocationTargetException;
import java.net.Socket;
import java.util.concurrent.ExecutionException;

/** Runs under the agent. Each line of its input is {@code CLASS.METHOD HOST PORT}, and gets a line of output. */
public final class Program {
    private Program() {}

    public static void main(String[] none) throws Exception {
        var commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = commands.readLine(); line != null; line = commands.readLine()) {
            System.out.println(run(line.split(" ", -1)));
        }
    }

    /** Needs no module but {@code java.base}. */
    static char firstByte(String host, int port) throws IOException {
        try (var socket = new Socket(host, port)) {
            socket.getOutputStream().write('\n');
            return (char) socket.getInputStream().read();
        }
    }

    private static Object run(String[] words) throws ReflectiveOperationException {
        String[] name = words[0].split("\\.", -1);
        try {
            return Class.forName(Program.class.getPackageName() + "." + name[0])
                    .getDeclaredMethod(name[1], String.class, int.class)
                    .invoke(null, words[1], Integer.parseInt(words[2]));
        } catch (InvocationTargetException failed) {
            Throwable cause = failed.getCause();
            return (cause instanceof ExecutionException ? cause.getCause() : cause)
                    .toString()
                    .replace('\n', ' ');
        }
    }
}
