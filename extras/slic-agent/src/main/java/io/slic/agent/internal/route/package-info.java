/** Decides which connections are routed, and under what name. */
@NullMarked
package io.slic.agent.internal.route;

import org.jspecify.annotations.NullMarked;
