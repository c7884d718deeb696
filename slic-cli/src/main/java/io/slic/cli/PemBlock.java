package io.slic.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One block of a PEM file. Bouncy Castle's reader wants each marker at the start of a line of its own, which text that
 * was pasted, indented or joined with {@code cat} often breaks.
 *
 * @param dekInfo the cipher and IV of OpenSSL's traditional encryption, or empty
 */
record PemBlock(String label, String dekInfo, String base64) {
    private static final Pattern BEGIN = Pattern.compile("-----BEGIN\\h([A-Z0-9#\\h]+)-----");
    private static final Pattern DEK_INFO = Pattern.compile("DEK-Info:\\h*([\\w-]+,\\p{XDigit}+)");
    private static final Pattern LAYOUT = Pattern.compile("[\\h\\v]+|\\\\[nr]");

    static List<PemBlock> findAll(Path file, String text) throws IOException {
        var blocks = new ArrayList<PemBlock>();
        for (Matcher begin = BEGIN.matcher(text); begin.find(); ) {
            String label = begin.group(1).replaceAll("\\h", " ");
            int end = text.indexOf("-----", begin.end());
            if (end < 0 || !text.startsWith("-----END", end)) {
                throw new IOException(file + " is cut short: its " + label + " block has no END line");
            }
            String body = text.substring(begin.end(), end);
            Matcher header = DEK_INFO.matcher(body);
            blocks.add(
                    header.find()
                            ? new PemBlock(label, header.group(1), body.substring(header.end()))
                            : new PemBlock(label, "", body));
        }
        return blocks;
    }

    byte[] bytes() {
        return Base64.getDecoder().decode(LAYOUT.matcher(base64).replaceAll(""));
    }
}
