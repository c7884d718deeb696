/** Rewrites the JDK's classes so that they call hooks. */
@NullMarked
package io.slic.agent.internal.patch;

import org.jspecify.annotations.NullMarked;
