/** The platform threads that connect and keep time, whatever the application does to the carriers. */
package io.slic.tcp.internal.threads;
