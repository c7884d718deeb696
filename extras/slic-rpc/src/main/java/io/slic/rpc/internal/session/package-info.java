/** Runs icerpc on one Slic connection: control streams, calls in both directions and shutdown. */
@NullMarked
package io.slic.rpc.internal.session;

import org.jspecify.annotations.NullMarked;
