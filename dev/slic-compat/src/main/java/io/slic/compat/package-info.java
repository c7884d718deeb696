/** Tests against real software. Maven warns about a module with no main sources, so this file is here. */
@NullMarked
package io.slic.compat;

import org.jspecify.annotations.NullMarked;
