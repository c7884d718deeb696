package io.slic.cli.console;

import io.slic.internal.support.PeerText;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.security.cert.CertificateException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns failures into single lines that are safe to show on a terminal. */
public final class Messages {
    private static final Pattern CERTIFICATE_ALERT =
            Pattern.compile("Received fatal alert: (\\w*certificate\\w*|unknown_ca)");

    private static final Pattern ALERT_PREFIX = Pattern.compile("^\\([a-z_]+\\) ");

    private Messages() {}

    /** Returns what went wrong, with the messages of the causes that add something. */
    public static String describe(Throwable failure) {
        var line = new StringBuilder();
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            String part = ALERT_PREFIX.matcher(own(cause)).replaceFirst("");
            if (!part.isEmpty() && line.indexOf(part) < 0) {
                line.append(line.isEmpty() ? "" : ": ").append(part);
            }
            if (cause instanceof CertificateException) {
                break; // Below it are the JDK's own words for the same thing.
            }
        }
        Matcher alert = CERTIFICATE_ALERT.matcher(line);
        if (alert.find()) {
            line.append(
                    alert.group(1).equals("certificate_required")
                            ? " (the peer wants a certificate: give --cert)"
                            : " (the peer does not accept our certificate: check --cert here and --ca there)");
        } else if (line.indexOf("wrong host name: ") >= 0) {
            line.append(" (see --server-name)");
        } else if (line.indexOf("an authority that the JDK trusts") >= 0) {
            line.append("; name yours with --ca");
        } else if (line.indexOf("outbound has closed") >= 0) {
            // TLS 1.3 refuses a client after its handshake, and our next write may fail before the alert is read.
            line.append(" (the peer ended TLS; it may want a certificate, or not accept our --cert)");
        }
        return PeerText.escape(line.isEmpty() ? failure.getClass().getSimpleName() : line.toString());
    }

    private static String own(Throwable failure) {
        String message = failure.getMessage();
        Throwable cause = failure.getCause();
        if (message == null || (cause != null && message.equals(cause.toString()))) {
            return "";
        }
        return switch (failure) {
            case NoSuchFileException e -> message + ": no such file or directory";
            case AccessDeniedException e -> message + ": permission denied";
            case FileAlreadyExistsException e -> message + " already exists";
            default -> message;
        };
    }
}
