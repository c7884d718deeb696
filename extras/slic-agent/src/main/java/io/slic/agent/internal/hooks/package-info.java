/** What the JDK's networking classes call in place of their own steps. */
@NullMarked
package io.slic.agent.internal.hooks;

import org.jspecify.annotations.NullMarked;
