/** Both ends of the tunnel. */
@NullMarked
package io.slic.cli.tunnel;

import org.jspecify.annotations.NullMarked;
