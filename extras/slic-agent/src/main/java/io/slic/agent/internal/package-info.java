/** Starts the agent. Nothing in its jar is API. */
@NullMarked
package io.slic.agent.internal;

import org.jspecify.annotations.NullMarked;
