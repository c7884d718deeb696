package io.slic.testkit;

import static org.junit.platform.commons.support.HierarchyTraversalMode.TOP_DOWN;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.platform.commons.support.AnnotationSupport;
import org.junit.platform.commons.support.ReflectionSupport;

/** Finds out whether code will run after a class's last test, and so could still end what a test has started. */
final class ClassTeardown {
    /** By name, because JUnit has it only from 5.11. */
    private static final String AUTO_CLOSE = "org.junit.jupiter.api.AutoClose";

    private ClassTeardown() {}

    /** Returns the outermost class around the test that has such code. */
    static Optional<ExtensionContext> around(ExtensionContext context) {
        return context.getParent()
                .flatMap(parent -> around(parent).or(() -> Optional.of(parent).filter(ClassTeardown::hasTeardown)));
    }

    private static boolean hasTeardown(ExtensionContext context) {
        if (!(context.getElement().orElse(null) instanceof Class<?> type)) {
            return false;
        }
        boolean oneInstance = context.getTestInstanceLifecycle().equals(Optional.of(TestInstance.Lifecycle.PER_CLASS));
        return !AnnotationSupport.findAnnotatedMethods(type, AfterAll.class, TOP_DOWN)
                        .isEmpty()
                || AnnotationSupport.findRepeatableAnnotations(type, ExtendWith.class).stream()
                        .flatMap(extensions -> Stream.of(extensions.value()))
                        .anyMatch(AfterAllCallback.class::isAssignableFrom)
                || ReflectionSupport.findFields(type, ClassTeardown::isClosedByJUnit, TOP_DOWN).stream()
                        .anyMatch(field -> oneInstance || Modifier.isStatic(field.getModifiers()));
    }

    private static boolean isClosedByJUnit(Field field) {
        return AfterAllCallback.class.isAssignableFrom(field.getType())
                || Stream.of(field.getAnnotations())
                        .anyMatch(annotation ->
                                annotation.annotationType().getName().equals(AUTO_CLOSE));
    }
}
