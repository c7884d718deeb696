package io.slic.agent.internal.patch;

import java.lang.invoke.MethodHandle;

/**
 * One change to a class of the JDK or of a library. No patch adds a branch, so the class's stack map frames stay true.
 *
 * @param className the class to change
 * @param site where in it, at every place that fits
 * @param hook what to call there; its type may name only public classes of {@code java.base}
 * @param extra what the hook takes after the site's own values
 */
public record Patch(String className, Site site, MethodHandle hook, Extra extra) {
    /** A kind of place in a class's code. */
    public sealed interface Site {
        /** The name of the method or the field. */
        String member();
    }

    /** The hook replaces a call of {@code owner.member}, and takes its receiver, if any, and its arguments. */
    public record Call(String owner, String member) implements Site {}

    /** The hook takes the value read from a field, and gives the one to use. */
    public record Read(String member) implements Site {}

    /** The hook takes the value that a method is about to return, and gives the one to return. */
    public record Result(String member) implements Site {}

    /** A local variable of the changed method. */
    public enum Extra {
        NOTHING,
        THIS,
        FIRST_ARGUMENT
    }
}
