package io.slic.tcp.internal.tls;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One block of a PEM file. Its markers may stand anywhere, since text that was pasted, indented or joined with
 * {@code cat} seldom has each on a line of its own.
 *
 * @param dekInfo the cipher and IV of OpenSSL's traditional encryption, or empty
 */
record PemBlock(String label, String dekInfo, String base64) {
    private static final Pattern MARKER = Pattern.compile("-----(BEGIN|END) ++([\\w#. ]++)(?=-----)");
    private static final Pattern HALF_A_MARKER = Pattern.compile("(?:\n|-----)-{1,5}(?:B[A-Z0-9 ]*+-{0,4})?\\z");
    private static final Pattern DEK_INFO = Pattern.compile("DEK-Info:\\h*([\\w-]+,\\p{XDigit}+)");
    private static final Pattern LAYOUT = Pattern.compile("[\\h\\v]+|\\\\[nr]");
    private static final String DASHES = "-----";
    private static final String EBCDIC = "IBM1047";

    /**
     * Returns the ASCII in text of any encoding, which is all that PEM needs. Guessing one encoding for the file would
     * lose blocks where files of several were joined.
     */
    static String ascii(byte[] bytes) {
        byte[] kept = new byte[bytes.length];
        int count = 0;
        for (byte b : bytes) {
            if (b != 0) {
                kept[count++] = b < 0 ? (byte) ' ' : b;
            }
        }
        String text = new String(kept, 0, count, US_ASCII);
        boolean ebcdicDashes = !text.contains(DASHES) && text.contains("`````");
        return ebcdicDashes && Charset.isSupported(EBCDIC) ? new String(bytes, Charset.forName(EBCDIC)) : text;
    }

    static List<PemBlock> findAll(Path file, String text) throws CredentialException {
        var blocks = new ArrayList<PemBlock>();
        for (Matcher marker = MARKER.matcher(text); marker.find(); ) {
            String label = marker.group(2).strip().replaceAll(" +", " ");
            if (marker.group(1).equals("END")) {
                throw new CredentialException(file + " is damaged: its " + label + " block has no BEGIN line");
            }
            int start = marker.end() + DASHES.length();
            int end = text.indexOf(DASHES + "END", start);
            String body = end < 0 ? "" : text.substring(start, end);
            if (end < 0 || body.contains(DASHES)) {
                throw new CredentialException(file + " is cut short: its " + label + " block has no END line");
            }
            Matcher header = DEK_INFO.matcher(body);
            blocks.add(
                    header.find()
                            ? new PemBlock(label, header.group(1), body.substring(header.end()))
                            : new PemBlock(label, "", body));
            marker.region(end + DASHES.length(), text.length());
        }
        if (!blocks.isEmpty() && HALF_A_MARKER.matcher(text).find()) {
            throw new CredentialException(file + " is cut short: it ends within a BEGIN line");
        }
        return blocks;
    }

    /** Throws {@link IllegalArgumentException} if the text is not Base64. */
    static byte[] decode(String base64) {
        return Base64.getDecoder().decode(LAYOUT.matcher(base64).replaceAll(""));
    }

    byte[] bytes() {
        return decode(base64);
    }
}
