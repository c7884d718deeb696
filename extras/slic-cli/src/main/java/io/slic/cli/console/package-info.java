/** The program as a process: its log, its one-line errors and its signals. */
@NullMarked
package io.slic.cli.console;

import org.jspecify.annotations.NullMarked;
