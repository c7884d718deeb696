/** What our other modules need of this one beyond its public API. */
@NullMarked
package io.slic.rpc.internal.spi;

import org.jspecify.annotations.NullMarked;
