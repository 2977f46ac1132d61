#!/usr/bin/env bash
# Cross-builds the kernel tests for aarch64 and runs them under QEMU. Emulation shows that the NEON
# kernels are correct, and nothing about their speed.
# Usage: scripts/test-neon.sh [ARGUMENTS OF cargo test]
#
# Tools that are missing are unpacked from Debian's packages into target/neon. That needs no root
# and leaves the system's compiler alone.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

target=aarch64-unknown-linux-gnu
work=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-target}/neon")
root=$work/root

# apt with package lists of its own, which cover arm64 too.
private_apt() {
    apt-get -qq -o Dir::State::Lists="$work/lists" -o Dir::Cache="$work/cache" \
        -o APT::Architectures::=arm64 -o APT::Sandbox::User="$(id -un)" "$@"
}

# unpack STAMP PACKAGE...: unpacks the packages, and those dependencies that are not installed.
# Packages for arm64 come without dependencies.
unpack() {
    local stamp=$work/$1.unpacked package native=() packages=()
    shift
    [[ -e $stamp ]] && return
    if ! command -v apt-get >/dev/null; then
        echo "Without apt, install qemu-aarch64, aarch64-linux-gnu-gcc and Rust's $target." >&2
        exit 1
    fi
    mkdir -p "$work/lists/partial" "$work/cache" "$work/debs" "$root"
    private_apt update
    for package; do
        packages+=("$package")
        [[ $package == *:arm64 ]] || native+=("$package")
    done
    mapfile -t -O "${#packages[@]}" packages < <(
        private_apt install --simulate --no-install-recommends "${native[@]}" |
            awk '$1 == "Inst" { print $2 }'
    )
    echo "Unpacking $* into $root" >&2
    (cd "$work/debs" && private_apt download "${packages[@]}")
    for package in "$work"/debs/*.deb; do
        dpkg --extract "$package" "$root"
    done
    rm -r "$work/debs"
    touch "$stamp"
}

export PATH=$PATH:$root/usr/bin
export LD_LIBRARY_PATH=${LD_LIBRARY_PATH:+$LD_LIBRARY_PATH:}$root/usr/lib:$root/usr/lib/$HOSTTYPE-linux-gnu

command -v qemu-aarch64 >/dev/null || unpack qemu qemu-user
command -v aarch64-linux-gnu-gcc >/dev/null || unpack gcc gcc-aarch64-linux-gnu libc6-dev-arm64-cross

flags=()
libraries=/usr/aarch64-linux-gnu
if [[ -d $root$libraries/lib ]]; then
    libraries=$root$libraries
    flags+=(-C "link-arg=--sysroot=$root")
fi

# A standard library fits only the compiler that built it, so Debian's comes with Debian's rustc.
if [[ ! -d $(rustc --print target-libdir --target $target) ]]; then
    unpack rust rustc-web libstd-rust-web-dev libstd-rust-web-dev:arm64
    export RUSTC=$root/usr/bin/rustc
    flags+=(--sysroot "$root/usr")
fi

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUSTFLAGS="${flags[*]}"
export QEMU_LD_PREFIX=$libraries
cargo test --locked --target $target --target-dir "$work/build" --tests "$@"
