/** Tests of the whole project. Maven warns about a module with no main sources, so this file is here. */
@NullMarked
package io.slic.project;

import org.jspecify.annotations.NullMarked;
