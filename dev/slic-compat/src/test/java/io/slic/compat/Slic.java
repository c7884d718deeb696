package io.slic.compat;

import io.slic.cli.Main;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The slic program, with keys for mutual TLS in a test's directory. */
record Slic(Path directory) {
    static final String SERVER_TLS = "--cert server.pem --key server.key --ca ca.pem";
    static final String CLIENT_TLS = "--cert client.pem --key client.key --ca ca.pem";

    static Slic withKeysIn(Path directory) throws IOException {
        var slic = new Slic(directory);
        Files.writeString(directory.resolve("hosts"), "127.0.0.1 localhost\n");
        slic.start("keygen . --host 127.0.0.1").finish();
        return slic;
    }

    /** Starts a tunnel server, to which alone the host's name means 127.0.0.1. */
    Child gateway(String host, int port) throws IOException {
        Files.writeString(directory.resolve("hosts"), "127.0.0.1 localhost " + host + "\n");
        return start("tunnel-server --listen 127.0.0.1:0 --allow " + host + ":" + port + " " + SERVER_TLS);
    }

    Child tunnel(int gatewayPort, String host, int port) throws IOException {
        return start("tunnel 127.0.0.1:" + gatewayPort + " -L 0:" + host + ":" + port + " " + CLIENT_TLS);
    }

    /** The settings text for a program that runs in the directory. */
    static String text(int gatewayPort) {
        return "127.0.0.1:" + gatewayPort + ",ca=ca.pem,cert=client.pem,key=client.key";
    }

    Child start(String arguments) throws IOException {
        List<String> command =
                new ArrayList<>(List.of("-Djdk.net.hosts.file=hosts", "-cp", Child.CLASS_PATH, Main.class.getName()));
        command.addAll(List.of(arguments.split(" ")));
        return Child.java(directory, command);
    }
}
