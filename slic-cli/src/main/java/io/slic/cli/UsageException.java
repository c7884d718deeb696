package io.slic.cli;

/** Arguments that parse one by one but make no sense together. The program exits with status 2. */
final class UsageException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    UsageException(String message) {
        super(message);
    }
}
