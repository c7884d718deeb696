package io.slic.internal.support;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/** The JVM's limit on direct buffers. Loading this class takes some tens of milliseconds. */
final class DirectMemory {
    static final long LIMIT = findLimit();

    private DirectMemory() {}

    private static long findLimit() {
        long flag = 0;
        try {
            flag = Long.parseLong(ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                    .getVMOption("MaxDirectMemorySize")
                    .getValue());
        } catch (RuntimeException | LinkageError noSuchModuleOrFlag) {
            // The JVM's own default follows.
        }
        return flag > 0 ? flag : Runtime.getRuntime().maxMemory();
    }
}
