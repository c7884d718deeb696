package io.slic.agent.internal.patch;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_VOLATILE;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.net.Socket;
import java.util.IdentityHashMap;
import java.util.List;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * A class made inside {@code java.base}, with a static method for each hook, since neither the JDK nor a library can see the agent's classes. Adding those to the boot class path would make the JVM warn, and turn off class data sharing.
 */
final class Bridge {

    private static final String NAME = "java/net/SlicAgentBridge";
    private static final Type HANDLE = Type.getType(MethodHandle.class);

    /** By identity, since a record's own {@code hashCode} takes a new JVM long to link. */
    private final IdentityHashMap<Patch, String> names = new IdentityHashMap<>();

    private Bridge(List<Patch> patches) {
        for (Patch patch : patches) {
            names.put(patch, "hook" + names.size());
        }
    }

    static Bridge define(List<Patch> patches) throws ReflectiveOperationException {
        if (Class.forName(Object.class.getModule(), NAME.replace('/', '.')) != null) {
            throw new IllegalArgumentException("the agent is given twice; give it once, with all the routes");
        }
        var bridge = new Bridge(patches);
        MethodHandles.Lookup lookup = Internals.inside(Socket.class);
        Class<?> defined = lookup.defineClass(bridge.classFile());
        for (Patch patch : patches) {
            lookup.findStaticVarHandle(defined, bridge.nameOf(patch), MethodHandle.class)
                    .setVolatile(patch.hook());
        }
        return bridge;
    }

    void writeCall(Patch patch, MethodVisitor code) {
        switch (patch.extra()) {
            case NOTHING -> {}
            case THIS -> code.visitVarInsn(Opcodes.ALOAD, 0);
            case FIRST_ARGUMENT -> code.visitVarInsn(Opcodes.ALOAD, 1);
        }
        code.visitMethodInsn(Opcodes.INVOKESTATIC, NAME, nameOf(patch), descriptorOf(patch), false);
    }

    private byte[] classFile() {
        var writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        writer.visit(Opcodes.V21, ACC_PUBLIC | ACC_FINAL, NAME, null, "java/lang/Object", null);
        for (Patch patch : names.keySet()) {
            String name = nameOf(patch);
            String descriptor = descriptorOf(patch);
            writer.visitField(ACC_STATIC | ACC_VOLATILE, name, HANDLE.getDescriptor(), null, null);
            MethodVisitor code = writer.visitMethod(ACC_PUBLIC | ACC_STATIC, name, descriptor, null, null);
            code.visitFieldInsn(Opcodes.GETSTATIC, NAME, name, HANDLE.getDescriptor());
            int slot = 0;
            for (Type parameter : Type.getArgumentTypes(descriptor)) {
                code.visitVarInsn(parameter.getOpcode(Opcodes.ILOAD), slot);
                slot += parameter.getSize();
            }
            code.visitMethodInsn(Opcodes.INVOKEVIRTUAL, HANDLE.getInternalName(), "invokeExact", descriptor, false);
            code.visitInsn(Type.getReturnType(descriptor).getOpcode(Opcodes.IRETURN));
            code.visitMaxs(0, 0);
        }
        return writer.toByteArray();
    }

    private String nameOf(Patch patch) {
        return requireNonNull(names.get(patch));
    }

    private static String descriptorOf(Patch patch) {
        return patch.hook().type().toMethodDescriptorString();
    }
}
