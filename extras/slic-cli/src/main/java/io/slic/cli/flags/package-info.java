/** The flags that several commands share, and the forms of their values. */
@NullMarked
package io.slic.cli.flags;

import org.jspecify.annotations.NullMarked;
