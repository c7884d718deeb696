/** Moves the bytes of routed connections, up to the JVM's exit. */
@NullMarked
package io.slic.agent.internal.carry;

import org.jspecify.annotations.NullMarked;
