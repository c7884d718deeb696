/** The bytes of icerpc: headers, fields and control frames. It has no threads, locks, I/O or clock. */
@NullMarked
package io.slic.rpc.internal.wire;

import org.jspecify.annotations.NullMarked;
