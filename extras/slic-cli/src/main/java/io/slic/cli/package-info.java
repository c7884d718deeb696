/** The {@code slic} program: one class for each command. Not a library. */
@NullMarked
package io.slic.cli;

import org.jspecify.annotations.NullMarked;
