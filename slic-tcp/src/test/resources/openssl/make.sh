#!/bin/sh
# Made the files in this directory, with OpenSSL 3.0. They are for tests and protect nothing.
set -eu
cd "$(dirname "$0")"
pass=pass:secret
issue() { # name, issuer, extension
    openssl req -x509 -key "$1.key" -subj "/CN=$1" -days 36500 -CA "$2.pem" -CAkey "$2.key" -addext "$3" -out "$1.pem"
}

openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out root.key
openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out middle.key
openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out ec.key
openssl genpkey -algorithm RSA -out rsa.key
openssl genpkey -algorithm ED25519 -out ed25519.key
openssl req -x509 -key root.key -subj /CN=root -days 36500 -out root.pem
issue middle root basicConstraints=critical,CA:true
issue ec middle subjectAltName=DNS:localhost
issue rsa root subjectAltName=DNS:localhost
issue ed25519 root subjectAltName=DNS:localhost
cat ec.pem middle.pem >ec-chain.pem

openssl rsa -in rsa.key -traditional -out rsa-pkcs1.key
openssl rsa -in rsa.key -traditional -outform DER -out rsa-pkcs1.der
openssl rsa -in rsa.key -traditional -aes256 -passout $pass -out rsa-pkcs1-aes.key
{ openssl ecparam -name prime256v1 && openssl ec -in ec.key; } >ec-sec1.key
openssl ec -in ec.key -outform DER -out ec-sec1.der
openssl ec -in ec.key -des3 -passout $pass -out ec-sec1-des3.key
openssl ec -in ec.key -aes128 -passout pass:pässwörd€ -out ec-sec1-unicode.key
openssl pkcs8 -topk8 -in ec.key -passout pass:pässwörd€ -out ec-unicode.key
openssl pkcs8 -topk8 -in ec.key -passout $pass -out ec-aes.key
openssl pkcs8 -topk8 -in ec.key -passout $pass -outform DER -out ec-aes.der
openssl pkcs8 -topk8 -in ec.key -passout $pass -v2 des3 -out ec-des3.key
openssl pkcs8 -topk8 -in ec.key -passout $pass -v1 PBE-SHA1-3DES -out ec-pbes1.key
openssl pkcs8 -topk8 -in ed25519.key -passout $pass -scrypt -out ed25519-scrypt.key
openssl pkey -in ed25519.key -outform DER -out ed25519.der
openssl x509 -in rsa.pem -outform DER -out rsa-cert.der
openssl x509 -in root.pem -addtrust serverAuth -out root-trusted.pem
openssl crl2pkcs7 -nocrl -certfile ec-chain.pem -out ec-chain.p7b
openssl pkcs12 -export -in ec-chain.pem -inkey ec.key -passout $pass -out ec.p12
openssl pkcs12 -export -in ec-chain.pem -inkey ec.key -passout pass:pässwörd€ -out ec-unicode.p12
openssl pkcs12 -export -in rsa.pem -inkey rsa.key -passout $pass -legacy -out rsa-legacy.p12
openssl pkcs12 -export -in ed25519.pem -inkey ed25519.key -passout pass: -out ed25519-open.p12
openssl pkcs12 -export -nokeys -in root.pem -passout $pass -out root.p12
openssl pkcs12 -in ec.p12 -passin $pass -passout $pass -out ec-bag.pem
keytool -importcert -noprompt -file root.pem -keystore root-keytool.p12 -storepass secret
old='-provider legacy -provider default'
openssl ec $old -in ec.key -bf -passout $pass -out ec-sec1-bf.key
openssl ec $old -in ec.key -rc2-40-cbc -passout $pass -out ec-sec1-rc2.key
openssl ec -in ec.key -des-ede-cfb -passout $pass -out ec-sec1-ede-cfb.key
openssl pkcs8 $old -topk8 -in ec.key -passout pass:pässwörd€ -v1 PBE-MD5-DES -out ec-md5.key
openssl pkcs12 -export -in rsa.pem -inkey rsa.key -passout pass:pässwörd€ -legacy -out rsa-legacy-unicode.p12
openssl pkcs12 -export -in ec-chain.pem -inkey ec.key -passout pass: -nomac -keypbe NONE -certpbe NONE -out ec-plain.p12
keytool -importcert -noprompt -file root.pem -keystore root.jks -storetype JKS -storepass trusted
store() { # from, to, type, alias, the key's password
    keytool -importkeystore -srckeystore "$1" -srcstorepass secret -srcalias 1 \
        -destkeystore "$2" -deststoretype "$3" -deststorepass secret -destalias "$4" -destkeypass "$5"
}
store ec.p12 ec.jks JKS ec secret
store ec.p12 ec.jceks JCEKS ec secret
store ec.p12 two.jks JKS ec secret
store rsa-legacy.p12 two.jks JKS rsa rsa-secret
store ec.p12 two.p12 PKCS12 ec secret
store rsa-legacy.p12 two.p12 PKCS12 rsa secret
rm root.key middle.key

openssl x509 -in root.pem -addreject serverAuth -trustout -out root-rejected.pem
openssl x509 -in middle.pem -addreject anyExtendedKeyUsage -trustout -out middle-rejected.pem
# GnuTLS 3.7 puts its PKCS#12 in PEM.
certtool --to-p12 --load-privkey ec.key --load-certificate ec-chain.pem --p12-name ec --password secret \
    --outfile ec-certtool.p12
