/** The {@code slic} program: one class for each command, and the parts that they share. Not a library. */
@NullMarked
package io.slic.cli;

import org.jspecify.annotations.NullMarked;
