# shellcheck shell=sh
# Source this file to set and export JAVA_HOME to a JDK 21 or later:
#
#   . "$root/bin/find-jdk.sh" || exit 1
#
# It takes JAVA_HOME if that will do, then the JDK on the PATH, then the newest in the usual places.
# If there is none it says how to get one and returns 1.

# Prints the feature version of the JDK in $1, or 0 if that is not a JDK. Reading a file saves starting a JVM.
slic_jdk_version() (
    version=
    if [ -x "$1/bin/java" ] && [ -x "$1/bin/javac" ] && [ -r "$1/release" ]; then
        version=$(sed -n 's/^JAVA_VERSION="\([0-9][0-9]*\).*/\1/p' "$1/release")
    fi
    echo "${version:-0}"
)

slic_jdk_on_path() (
    file=$(command -v javac) || exit 0
    while [ -L "$file" ]; do
        cd -P "$(dirname "$file")" || exit 0
        file=$(readlink "$(basename "$file")")
    done
    cd -P "$(dirname "$file")/.." && pwd
)

slic_find_jdk() (
    set +f
    unset CDPATH
    if [ -n "${JAVA_HOME:-}" ] && [ "$(slic_jdk_version "$JAVA_HOME")" -ge 21 ]; then
        cd "$JAVA_HOME" && pwd
        exit
    fi
    best=$(slic_jdk_on_path)
    newest=$(slic_jdk_version "$best")
    if [ "$newest" -lt 21 ]; then
        for home in /usr/lib/jvm/* /usr/lib64/jvm/* /usr/java/* /opt/java/* /opt/*jdk* \
            /Library/Java/JavaVirtualMachines/*/Contents/Home \
            /opt/homebrew/opt/openjdk*/libexec/openjdk.jdk/Contents/Home \
            /usr/local/opt/openjdk*/libexec/openjdk.jdk/Contents/Home \
            "${HOME:-}"/Library/Java/JavaVirtualMachines/*/Contents/Home \
            "${SDKMAN_DIR:-${HOME:-}/.sdkman}"/candidates/java/* \
            "${HOME:-}"/.jdks/* "${HOME:-}"/.asdf/installs/java/* "${HOME:-}"/.local/share/mise/installs/java/*; do
            version=$(slic_jdk_version "$home")
            if [ "$version" -gt "$newest" ]; then
                best=$home
                newest=$version
            fi
        done
    fi
    [ "$newest" -ge 21 ] && printf '%s\n' "$best"
)

if ! JAVA_HOME=$(slic_find_jdk); then
    echo "slic: no JDK 21 or later found; install one (https://adoptium.net, 'brew install openjdk' or" \
        "'apt install openjdk-21-jdk-headless'), or set JAVA_HOME to one that you have" >&2
    return 1
fi
export JAVA_HOME
