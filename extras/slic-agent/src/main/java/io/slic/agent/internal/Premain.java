package io.slic.agent.internal;

import java.lang.instrument.Instrumentation;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import org.jspecify.annotations.Nullable;

/**
 * The jar's entry point. The rest of the agent gets a class loader of its own, so that the JDK's internals are opened to
 * the agent and not to the program. This class alone is compiled for Java 8, so that an old JVM gets a message too.
 */
public final class Premain {
    private Premain() {}

    /**
     * Installs the agent, or halts the JVM with one line. The JVM would answer an exception with a crash report.
     *
     * @param text what follows the jar's name and {@code =}
     * @param instrumentation the JVM's
     */
    public static void premain(@Nullable String text, Instrumentation instrumentation) {
        try {
            URL jar = Premain.class.getProtectionDomain().getCodeSource().getLocation();
            new URLClassLoader(new URL[] {jar}, platformLoader())
                    .loadClass("io.slic.agent.internal.Agent")
                    .getMethod("install", String.class, Instrumentation.class)
                    .invoke(null, text == null ? "" : text, instrumentation);
        } catch (InvocationTargetException failed) {
            stop(failed.getTargetException());
        } catch (UnsupportedClassVersionError tooOld) {
            halt("needs Java 21 or later, and this is Java " + System.getProperty("java.version")
                    + "; use slic tunnel beside the program");
        } catch (ReflectiveOperationException | RuntimeException | LinkageError failure) {
            stop(failure);
        }
    }

    private static ClassLoader platformLoader() {
        ClassLoader loader = ClassLoader.getSystemClassLoader();
        for (ClassLoader parent = loader.getParent(); parent != null; parent = parent.getParent()) {
            loader = parent;
        }
        return loader;
    }

    private static void stop(Throwable cause) {
        halt(
                cause instanceof IllegalArgumentException
                        ? String.valueOf(cause.getMessage())
                        : "cannot start on Java " + System.getProperty("java.version") + ": " + cause);
    }

    private static void halt(String why) {
        System.err.println("slic-agent: " + why.replaceAll("\\p{Cntrl}+", " "));
        Runtime.getRuntime().halt(1);
    }
}
