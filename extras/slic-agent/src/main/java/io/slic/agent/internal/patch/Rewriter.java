package io.slic.agent.internal.patch;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Finds the sites of patches in one class file, and has a call written at each. */
final class Rewriter extends ClassVisitor {
    private static final int VERSION_OFFSET = 6;

    private final List<Patch.Site> sites;
    private final BiConsumer<Integer, MethodVisitor> writeCall;

    private Rewriter(ClassWriter writer, List<Patch.Site> sites, BiConsumer<Integer, MethodVisitor> writeCall) {
        super(Opcodes.ASM9, writer);
        this.sites = sites;
        this.writeCall = writeCall;
    }

    /** {@code writeCall} is given the index of a site, and may push one more value. */
    static byte[] rewrite(byte[] classFile, List<Patch.Site> sites, BiConsumer<Integer, MethodVisitor> writeCall) {
        // ASM refuses a version that is newer than itself, although the instructions are the same.
        var known = ByteBuffer.wrap(classFile.clone());
        short version = known.getShort(VERSION_OFFSET);
        var reader = new ClassReader(
                known.putShort(VERSION_OFFSET, (short) Opcodes.V21).array());
        var writer = new ClassWriter(reader, 0);
        reader.accept(new Rewriter(writer, sites, writeCall), 0);
        return ByteBuffer.wrap(writer.toByteArray())
                .putShort(VERSION_OFFSET, version)
                .array();
    }

    @Override
    public MethodVisitor visitMethod(
            int access, String method, String type, @Nullable String signature, String @Nullable [] exceptions) {
        MethodVisitor code = super.visitMethod(access, method, type, signature, exceptions);
        return new MethodVisitor(Opcodes.ASM9, code) {
            @Override
            public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean onInterface) {
                if (!hook(Patch.Call.class, owner, name, code)) {
                    super.visitMethodInsn(opcode, owner, name, descriptor, onInterface);
                }
            }

            @Override
            public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
                super.visitFieldInsn(opcode, owner, name, descriptor);
                if (opcode == Opcodes.GETFIELD) {
                    hook(Patch.Read.class, owner, name, code);
                }
            }

            @Override
            public void visitInsn(int opcode) {
                if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.ARETURN) {
                    hook(Patch.Result.class, "", method, code);
                }
                super.visitInsn(opcode);
            }

            @Override
            public void visitMaxs(int maxStack, int maxLocals) {
                super.visitMaxs(maxStack + 1, maxLocals);
            }
        };
    }

    /** Compares by hand, since a record's own {@code equals} takes a new JVM long to link. Only a call has an owner to match. */
    private boolean hook(Class<? extends Patch.Site> kind, String owner, String member, MethodVisitor code) {
        for (int index = 0; index < sites.size(); index++) {
            Patch.Site site = sites.get(index);
            if (site.member().equals(member)
                    && kind.isInstance(site)
                    && (!(site instanceof Patch.Call call) || call.owner().equals(owner.replace('/', '.')))) {
                writeCall.accept(index, code);
                return true;
            }
        }
        return false;
    }
}
